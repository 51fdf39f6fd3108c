"""Readers and writers use a hub on loopback, while it is killed and started again."""

import json
import random
import re
import socket
import subprocess
import threading
import time
import urllib.request
from dataclasses import dataclass, field
from http.client import HTTPException
from pathlib import Path

READERS, WRITERS, KILLS = 32, 4, 3
# Each commit renames a wall in its writer's model, and puts the same name into a second item.
QUERY = """SELECT ?noted ?named WHERE {
  ?writer <urn:load:step> ?noted
  OPTIONAL { ?named express:hasString ?noted }
}"""
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@dataclass
class Load:
    binary: Path
    folder: Path
    model: str
    seconds: float
    token: str = ""
    url: str = ""
    acknowledged: list[str] = field(default_factory=list)
    whole: list[bool] = field(default_factory=list)
    memory: list[int] = field(default_factory=list)
    done: threading.Event = field(default_factory=threading.Event)

    def purlin(self, where: str, *words: str, check: bool = True) -> str:
        """The output, which is empty after a failure."""
        result = subprocess.run(
            [self.binary, *words],
            cwd=self.folder / where,
            env={"PURLIN_TOKEN": self.token},
            capture_output=True,
            text=True,
            check=check,
            timeout=120,
        )
        return "" if result.returncode else result.stdout

    def write(self, name: str) -> None:
        step = 0
        while not self.done.is_set():
            step += 1
            label = f"{name} step {step}"
            renamed = re.sub(
                r"(IFCWALL\w*\('[^']*',[^,]*,')[^']*", rf"\g<1>{label}", self.model, count=1
            )
            (self.folder / name / f"{name}.ifc").write_text(renamed, "latin-1")
            note = f'<urn:load:{name}> <urn:load:step> "{label}" .'
            (self.folder / name / f"{name}-note.ttl").write_text(note)
            self.purlin(name, "add", f"{name}.ifc", f"{name}-note.ttl")
            self.purlin(name, "commit", "-m", label)
            while not self.done.is_set():
                self.purlin(name, "pull", check=False)
                if self.purlin(name, "push", check=False):
                    self.acknowledged.append(label)
                    break
                time.sleep(random.random() / 2)

    def read(self) -> None:
        headers = {
            "Authorization": f"Bearer {self.token}",
            "Content-Type": "application/sparql-query",
        }
        request = urllib.request.Request(f"{self.url}/sparql", QUERY.encode(), headers)
        while not self.done.is_set():
            try:
                rows = json.load(OPENER.open(request, timeout=60))["results"]["bindings"]
                self.whole.extend([all("named" in row for row in rows)] * bool(rows))
            except (OSError, HTTPException):
                time.sleep(0.2)

    def serve(self, seconds: float) -> None:
        """Run the hub for a while, note its memory, and kill it."""
        command = [str(self.binary), "serve", "--listen", self.url.removeprefix("http://")]
        quiet = subprocess.DEVNULL
        hub = subprocess.Popen(command, cwd=self.folder / "hub", stdout=quiet, stderr=quiet)
        try:
            self.memory.clear()
            for _ in range(round(seconds * 4)):
                time.sleep(0.25)
                self.memory.append(
                    int(Path(f"/proc/{hub.pid}/statm").read_text().split()[1]) * 4096
                )
        finally:
            hub.kill()
            hub.wait()

    def run(self) -> bool:
        """Three short lives and a long one. Returns whether nothing was lost or seen in part."""
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.url = f"http://127.0.0.1:{probe.getsockname()[1]}"
        names = [f"writer{number}" for number in range(WRITERS)]
        for name in ("hub", *names):
            self.purlin(".", "init", name)
            self.purlin(name, "config", "remote", self.url)
        self.token = self.purlin("hub", "token", "add", "load", "--role", "write").strip()
        threads = [threading.Thread(target=self.write, args=(name,)) for name in names]
        threads += [threading.Thread(target=self.read) for _ in range(READERS)]
        for thread in threads:
            thread.start()
        try:
            for share in (*[1 / (3 * KILLS)] * KILLS, 2 / 3):
                self.serve(self.seconds * share)
        finally:
            self.done.set()
            for thread in threads:
                thread.join()
        log = json.loads(self.purlin("hub", "log", "--format", "json"))["commits"]
        lost = set(self.acknowledged) - {commit["message"] for commit in log}
        intact = bool(self.purlin("hub", "verify", check=False))
        size = len(self.memory) // 4
        peaks = [max(self.memory[at * size : (at + 1) * size]) >> 20 for at in range(4)]
        print(
            f"\n{len(self.acknowledged)} acknowledged pushes, {len(lost)} lost; "
            f"{len(self.whole)} answers, {self.whole.count(False)} with half a commit; "
            f"the hub is {'intact' if intact else 'damaged'}; "
            f"peak MiB in each quarter of its last life: {peaks}"
        )
        levels_off = peaks[3] <= 1.25 * max(peaks[1:3])
        ran = bool(self.acknowledged and self.whole)
        return ran and intact and not lost and all(self.whole) and levels_off
