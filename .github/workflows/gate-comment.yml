# Leaves one comment on a pull request with the gate's verdicts, and updates it after each run.
#
# This job can write, also for a fork's pull request. So it runs only the default branch's code, and
# the fork's artifact lands outside the checkout. Never check out or build the pull request here.
name: performance gate comment
on:
  workflow_run:
    workflows: [performance gate]
    types: [completed]
permissions: {}
jobs:
  comment:
    if: github.event.workflow_run.event == 'pull_request'
    runs-on: ubuntu-latest
    timeout-minutes: 5
    # Two runs at once could each find no comment, and leave one.
    concurrency:
      group: gate-comment-${{ github.event.workflow_run.head_repository.id }}-${{ github.event.workflow_run.head_branch }}
    permissions:
      actions: read
      contents: read
      pull-requests: write
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      # A gate that ended early has no artifact, and the comment then says so.
      - uses: actions/download-artifact@v5
        continue-on-error: true
        with:
          name: gate
          path: ${{ runner.temp }}/gate
          run-id: ${{ github.event.workflow_run.id }}
          github-token: ${{ github.token }}
      - run: python3 -B -m gate comment "$RUNNER_TEMP/gate/gate.json"
        env:
          PYTHONPATH: tools:tools/python
          GITHUB_TOKEN: ${{ github.token }}
