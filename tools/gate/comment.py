"""Leaves one comment on a GitHub pull request, and updates it after each run of the gate.

This runs with a token that can write, from the default branch, after the gate's own workflow has
ended. All that it takes from the pull request is one JSON file, which a fork can fill as it likes.
So the comment is made here from the file's numbers, every text of the file goes into a code span,
and which pull request it is comes from GitHub alone.
"""

import json
import os
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from diffmimo._compare import render
from diffmimo._files import comparison_file
from diffmimo._files.access import BadInput
from diffmimo._files.text import markdown_code

MARKER = "<!-- diffmimo gate -->"
AUTHOR = "github-actions[bot]"
MOST_ROWS = 200  # against each commit
MOST_CHARACTERS = 60_000  # GitHub refuses a comment of over 65,536
PAGE, MOST_PAGES = 100, 50
TIMEOUT_SECONDS = 30


class _Repository:
    """GitHub's REST API, as a workflow's environment names it."""

    def __init__(self) -> None:
        self._url = f"{os.environ['GITHUB_API_URL']}/repos/{os.environ['GITHUB_REPOSITORY']}"
        self._token = os.environ["GITHUB_TOKEN"]

    def call(self, method: str, path: str, content: dict[str, str] | None = None) -> Any:
        request = urllib.request.Request(
            f"{self._url}/{path}",
            method=method,
            data=json.dumps(content).encode() if content else None,
            headers={"Accept": "application/vnd.github+json", "Content-Type": "application/json"},
        )
        request.add_unredirected_header("Authorization", f"Bearer {self._token}")
        try:
            with urllib.request.urlopen(request, timeout=TIMEOUT_SECONDS) as response:
                return json.load(response)
        except (urllib.error.URLError, TimeoutError) as error:
            raise BadInput(f"GitHub did not take {method} {path}: {error}") from None

    def listing(self, path: str, **query: str) -> Iterator[dict[str, Any]]:
        for page in range(1, MOST_PAGES + 1):
            options = urllib.parse.urlencode({**query, "per_page": PAGE, "page": page})
            entries = self.call("GET", f"{path}?{options}")
            yield from entries
            if len(entries) < PAGE:
                return


def _verdicts(result: Path) -> str:
    if not result.is_file() or result.is_symlink():
        return "### The performance gate ended without a verdict\n"
    try:
        comparison = comparison_file.load(result)
    except BadInput as problem:
        return f"### The performance gate's result is unreadable\n\n{markdown_code(str(problem))}\n"
    for most_rows in (MOST_ROWS, 40, 5):
        text = render.as_markdown(comparison, quote=markdown_code, most_rows=most_rows)
        if len(text.encode()) <= MOST_CHARACTERS:
            return text
    return "### The performance gate's result is too long for a comment\n"


def body_of(result: Path, run: dict[str, Any]) -> str:
    """The comment's text. Its last line comes from GitHub, so no file can falsify it."""
    ending = f"[The run]({run['html_url']}) for {run['head_sha']} ended in **{run['conclusion']}**."
    return f"{MARKER}\n{_verdicts(result)}\n{ending}\n"


def _pull_requests(repository: _Repository, run: dict[str, Any]) -> list[int]:
    """The open pull requests whose last commit is the one of this run. They are looked up, since
    the event lists no pull request of a fork. A pull request that has a newer commit gets its
    comment from that commit's run."""
    source = run["head_repository"]
    head = f"{source['owner']['login']}:{run['head_branch']}"
    return [
        int(pull["number"])
        for pull in repository.listing("pulls", state="open", head=head)
        if pull["head"]["sha"] == run["head_sha"]
        if (pull["head"]["repo"] or {}).get("id") == source["id"]
    ]


def _is_ours(comment: dict[str, Any]) -> bool:
    """Whether a comment is the gate's. Anyone can write the marker, but only a workflow can write
    as AUTHOR."""
    author = (comment["user"] or {}).get("login")
    return author == AUTHOR and str(comment["body"]).startswith(MARKER)


def post(result: Path) -> None:
    """Writes or updates the comment. `result` is the gate.json of the run that the `workflow_run`
    event is about."""
    run = json.loads(Path(os.environ["GITHUB_EVENT_PATH"]).read_bytes())["workflow_run"]
    repository = _Repository()
    content = {"body": body_of(result, run)}
    numbers = _pull_requests(repository, run)
    if not numbers:
        print(f"no open pull request is at {run['head_sha']}")
    for number in numbers:
        comments = f"issues/{number}/comments"
        if earlier := next(filter(_is_ours, repository.listing(comments)), None):
            repository.call("PATCH", f"issues/comments/{int(earlier['id'])}", content)
        else:
            repository.call("POST", comments, content)
        print(f"commented on pull request {number}")
