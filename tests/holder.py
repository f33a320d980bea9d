import subprocess

HOLDER = """
import duckdb, sys
connection = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "read-only")
print("open", flush=True)
for sql in sys.stdin:
    try:
        print(connection.execute(sql).fetchall(), flush=True)
    except duckdb.Error as error:
        print(type(error).__name__, flush=True)
"""


class Holder:
    """Another process with a DuckDB file open, as a BI tool or an analyst would have."""

    def __init__(self, path, mode, python):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.process = subprocess.Popen([python, "-c", HOLDER, path, mode], **pipes)
        assert self.process.stdout.readline() == "open\n"

    def ask(self, sql):
        print(sql, file=self.process.stdin, flush=True)
        return self.process.stdout.readline().strip()

    def kill(self):
        self.process.kill()
        self.process.communicate()
