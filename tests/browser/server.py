"""The real `kepfair` command, in an empty folder, with data of its own."""

import os
import queue
import re
import subprocess
import sys
import threading

KEPFAIR = (sys.executable, "-m", "kepfair", "dashboard", "--no-browser")
SETTINGS = {"PYTHONUNBUFFERED": "1", "no_proxy": "*"}


class Server:
    def __init__(self, folder, *flags, command=KEPFAIR, port=0):
        self.folder, self.data, self.output = folder, folder / "data", []
        self.arguments = [*command, *flags, *([f"--port={port}"] if command == KEPFAIR else [])]

    def __enter__(self):
        self.process = subprocess.Popen(
            self.arguments,
            cwd=self.folder,
            env=os.environ | {"KEPFAIR_DATA": str(self.data), **SETTINGS},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        found = queue.Queue()
        threading.Thread(target=self._read, args=(found,), daemon=True).start()
        try:
            self.url = found.get(timeout=120)
            assert self.url, "".join(self.output)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *error):
        """A kill, so that nothing can rely on a tidy end."""
        self.process.kill()
        self.process.wait()

    def _read(self, found):
        with self.process.stdout as lines:
            for line in lines:
                self.output.append(line)
                if url := re.search(r"(?:is at|URL:) (https?://\S+:\d+)", line):
                    found.put(url[1])
        found.put(None)
