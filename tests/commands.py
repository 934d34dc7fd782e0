"""The command line, as tests call it."""

import io
import json
import os
import signal
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

from planner import cli
from tests.data import ROOT


class Ran(NamedTuple):
    code: int
    out: str
    err: str


class Commands:
    def __call__(self, *words, code=0, answer=""):
        """Runs in this process, and asserts the exit code. `answer` is what the user types."""
        out, err, before = io.StringIO(), io.StringIO(), sys.stdin
        sys.stdin = io.StringIO(answer)
        try:
            with redirect_stdout(out), redirect_stderr(err):
                ran = Ran(cli.run([str(word) for word in words]), out.getvalue(), err.getvalue())
        finally:
            sys.stdin = before
        assert ran.code == code, f"planner {' '.join(map(str, words))}\n{ran.out}\n{ran.err}"
        return ran

    def json(self, *words, code=0):
        return json.loads(self(*words, "--json", code=code).out)

    def query(self, text, **parameters):
        """The rows of a named query or of Cypher, each a dict."""
        return self.json("query", text, *(f"--param={name}={value}" for name, value in parameters.items()))

    def edit(self, cypher):
        self("query", "--write", cypher)

    def load(self, tables, *words, network="test", code=0):
        """Loads tables by name, each a DataFrame or the text of a CSV file."""
        return self("load", self.folder(tables), "--network", network, *words, code=code)

    def folder(self, tables):
        folder = Path(f"tables-{len(list(Path().glob('tables-*')))}")
        folder.mkdir()
        for name, table in tables.items():
            text = table if isinstance(table, str) else table.to_csv(index=False)
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
        return folder

    def spawn(self, *words, **environment):
        """Starts a process of its own, to be signalled or run beside another."""
        # A background job ignores Ctrl-C. Its children would inherit that, but they do not inherit a handler.
        if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
            signal.signal(signal.SIGINT, lambda *_: None)
        return subprocess.Popen(
            [sys.executable, "-m", "planner", *map(str, words)],
            env=os.environ | {"PYTHONPATH": str(ROOT)} | environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
