# Fails a change that makes a CPU kernel or link slower. The verdicts go to the job summary, and
# gate-comment.yml puts them on the pull request. docs/gate-in-ci.md describes the whole.
name: performance gate
on:
  pull_request:
  push:
    branches: [main]
permissions:
  contents: read
concurrency:
  group: gate-${{ github.event.pull_request.number || github.sha }}
  cancel-in-progress: true
env:
  HISTORY_BRANCH: gate-history
jobs:
  # This job runs the change's code, so it can write nothing.
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/cache/restore@v4
        with:
          path: build/kept
          key: gate-builds-${{ github.sha }}
          restore-keys: |
            gate-builds-${{ github.event.pull_request.base.sha || github.event.before }}
            gate-builds-
      # A first push, or one that rewrote main, has no earlier commit that can still be fetched.
      - name: Run the gate
        run: |
          git cat-file -e "$BASE^{commit}" 2> /dev/null || BASE=HEAD^1
          make gate BASE="$BASE" LABEL=ubuntu-latest
        env:
          BASE: ${{ github.event_name == 'push' && github.event.before || 'HEAD^1' }}
      - uses: actions/cache/save@v4
        if: ${{ !cancelled() && github.event_name == 'push' }}
        with:
          path: build/kept
          key: gate-builds-${{ github.sha }}
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: gate
          path: build/gate.*
          overwrite: true

  # This job can write, so it runs only for commits of main. It keeps a failed result too.
  keep:
    needs: gate
    if: ${{ !cancelled() && github.event_name == 'push' }}
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0
      - uses: actions/download-artifact@v5
        with:
          name: gate
          path: ${{ runner.temp }}/gate
      - run: python3 -B -m gate push "$RUNNER_TEMP/gate/gate.json"
        env:
          PYTHONPATH: tools:tools/python
