"""Rewrite planner/graph/server/jars.txt, after a change of Neo4j's version: `python -m scripts.pin_jars`.

Resolving the dependency tree takes longer than the download, so users are given its result.
"""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from jgo.maven import Dependency, MavenContext

from planner.graph.server import jars


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        maven = MavenContext(repo_cache=Path(scratch), timeout=60)
        server = maven.project("org.neo4j", "neo4j").at_version(jars.VERSION).artifact()
        browser = maven.project("org.neo4j.client", "neo4j-browser").at_version(jars.BROWSER).artifact()
        _, needed = maven.resolver.resolve([Dependency(server)])
        artifacts = [server, browser] + [
            each.artifact
            for each in needed
            if each.scope in ("compile", "runtime") and each.artifact.packaging == "jar"
        ]
        with ThreadPoolExecutor(8) as pool:
            paths = list(pool.map(lambda artifact: artifact.resolve(), artifacts))
        lines = {
            f"{each.groupId}:{each.artifactId}:{each.version}:{each.classifier} "
            f"{path.stat().st_size} {jars.sha256(path)}\n"
            for each, path in zip(artifacts, paths, strict=True)
        }
    jars.LIST.write_text("".join(sorted(lines)))
    print(f"{len(lines)} jars")


if __name__ == "__main__":
    main()
