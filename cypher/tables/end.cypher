MATCH (<name>) WHERE id(<name>) = <id>
