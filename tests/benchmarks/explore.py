"""The time from moving a slider until Chromium has painted FORM's answer: python tests/benchmarks/explore.py"""

import shutil
import statistics
import subprocess
import sys

from playwright.sync_api import sync_playwright

MOVE = """async (steps) => {
  const slider = document.querySelector("input[type=range]"), start = performance.now();
  const painted = (id) => new Promise((done) => {
    const look = () => document.getElementById(id).ariaBusy === "false"
      ? setTimeout(() => done(performance.now() - start)) : requestAnimationFrame(look);
    requestAnimationFrame(look);
  });
  slider.stepUp(steps);
  slider.dispatchEvent(new Event("input"));
  return Promise.all([painted("facts"), painted("mechanism")]);
}"""

for case in sys.argv[1:] or ["storm-surge", "noordersluis"]:
    command = [sys.executable, "-m", "reliab", "explore", case, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(server.stdout.readline().strip())
        page.get_by_text("All solvers have finished").wait_for(timeout=120_000)
        times = []
        for move in range(20):
            times.append(page.evaluate(MOVE, 3 if move % 2 else -2))
            page.wait_for_timeout(100 * (move % 8))  # so that some moves interrupt the slower solvers
        server.terminate()
    for what, each in zip(("FORM and its figures", "the mechanism's figure"), zip(*times, strict=True), strict=True):
        print(f"{case}, {what}: median {statistics.median(each):.0f} ms, slowest {max(each):.0f} ms")
