"""The comment on a pull request, against a mock of GitHub's API on this machine."""

import json
import re
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest

from diffmimo._files.comparison import Comparison, Side, Verdict
from diffmimo._files.comparison_file import as_json
from support import ROOT, execute, unsanitized

pytestmark = unsanitized
MARKER, BOT = "<!-- diffmimo gate -->", "github-actions[bot]"
RUN = {
    "head_sha": "c" * 40,
    "head_branch": "topic&state=all",
    "head_repository": {"id": 2, "owner": {"login": "fork"}},
    "html_url": "https://github.invalid/runs/1",
    "conclusion": "failure",
}


class GitHub(BaseHTTPRequestHandler):
    def answer(self, content):
        self.send_response(200 if self.headers["Authorization"] == "Bearer token" else 401)
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    def body(self):
        return json.loads(self.rfile.read(int(self.headers["Content-Length"])))["body"]

    def do_GET(self):
        url = urlsplit(self.path)
        query = {key: value for key, (value,) in parse_qs(url.query).items()}
        is_the_branch = query.get("head") == f"fork:{RUN['head_branch']}"
        entries = {
            "/repos/o/r/pulls": self.server.pulls if is_the_branch else [],
            "/repos/o/r/issues/7/comments": self.server.comments,
        }[url.path]
        end = int(query["page"]) * int(query["per_page"])
        self.answer(entries[end - int(query["per_page"]) : end])

    def do_POST(self):
        assert self.path == "/repos/o/r/issues/7/comments"
        self.server.add_comment(BOT, self.body())
        self.answer({})

    def do_PATCH(self):
        number = int(self.path.removeprefix("/repos/o/r/issues/comments/"))
        self.server.comments[number]["body"] = self.body()
        self.answer({})


class Server(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), GitHub)
        self.comments = []
        self.pulls = [{"number": 7, "head": {"sha": RUN["head_sha"], "repo": {"id": 2}}}]

    def add_comment(self, author, body):
        self.comments.append({"id": len(self.comments), "user": {"login": author}, "body": body})

    def post(self, content, status=0, token="token"):
        """Runs the workflow's step on this gate.json, with no packages but Python's own."""
        Path("event.json").write_text(json.dumps({"workflow_run": RUN}))
        if content is not None:
            Path("gate.json").write_text(content)
        variables = {
            "PYTHONPATH": f"{ROOT}/tools:{ROOT}/tools/python",
            "GITHUB_API_URL": f"http://127.0.0.1:{self.server_port}",
            "GITHUB_REPOSITORY": "o/r",
            "GITHUB_TOKEN": token,
            "GITHUB_EVENT_PATH": "event.json",
            "no_proxy": "127.0.0.1",
        }
        step = [sys.executable, "-B", "-S", "-m", "gate", "comment", "gate.json"]
        return execute(step, status, variables)


@pytest.fixture
def github():
    with Server() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def result(text="fft", change=0.2, rows=1):
    """A gate.json in which every text is this one."""
    side = Side(text, text, text)
    verdicts = [Verdict(text, "slower", False, 1, 1 + change, change, note=text)] * rows
    anchor = Comparison("benchmarks", verdicts, 0.05, base=side)
    texts = {"notes": [text], "warnings": [text], "machine": text, "label": text}
    return as_json(
        Comparison("benchmarks", verdicts, 0.05, base=side, new=side, anchors=[anchor], **texts)
    )


def test_there_is_one_comment_and_it_is_updated(github):
    for _ in range(120):
        github.add_comment("stranger", MARKER)
    github.add_comment(BOT, "another workflow's")
    github.post(result(change=0.2))
    github.post(result(change=0.3))
    *others, ours = (comment["body"] for comment in github.comments)
    assert others == [MARKER] * 120 + ["another workflow's"]
    assert "+30.0%" in ours and "+20.0%" not in ours and "ended in **failure**" in ours


def test_what_a_fork_wrote_stays_text(github):
    github.post(result("EVIL` @team #1 <img src=x> [a](http://b)\n\n# EVIL \\| `EVIL"))
    (body,) = (comment["body"] for comment in github.comments)
    outside_code = re.sub(r"(?<![\\`])`[^`|\n]+`(?!`)", "", body)
    assert "EVIL" in body and not re.search("EVIL|@|img|`", outside_code)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "without a verdict"),
        ("@team", "unreadable"),
        (result().replace('"slower"', '"@team"'), "unreadable"),
        (result().replace("0.2", '"@team"'), "unreadable"),
        (result("x" * 1000, rows=300), "Not listed: 260 slower"),
    ],
    ids=["none", "no JSON", "verdict", "number", "long"],
)
def test_any_result_gives_a_comment_that_fits(github, content, words):
    github.post(content)
    (body,) = (comment["body"] for comment in github.comments)
    assert words in body and "@team" not in body and len(body) < 65536


@pytest.mark.parametrize("head", [{"sha": "d" * 40}, {"repo": {"id": 3}}, {"repo": None}])
def test_another_commit_or_another_fork_gets_no_comment(github, head):
    github.pulls[0]["head"] |= head
    assert "no open pull request" in github.post(result()).stdout and not github.comments


def test_a_refusal_is_reported(github):
    assert "401" in github.post(result(), status=2, token="expired").stderr


def test_every_job_has_a_time_limit_and_none_that_builds_can_write():
    jobs = [
        job
        for path in (ROOT / ".github" / "workflows").glob("*.yml")
        for job in re.split(r"\n  [\w-]+:\n", path.read_text().partition("\njobs:")[2])[1:]
    ]
    assert len(jobs) == 4 and all("timeout-minutes:" in job for job in jobs)
    writing = [job for job in jobs if ": write" in job]
    assert len(writing) == 2 and not any(re.search(r"\bmake \w| ref:", job) for job in writing)
    assert "\n  timeout: " in (ROOT / ".gitlab-ci.yml").read_text()
