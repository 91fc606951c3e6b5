# The same gate on a self-hosted runner with a GPU and nvcc. It fails if the GPU has gone.
#
# Nothing in this file protects the runner: a pull request can change any workflow, or add its own.
# Before you register one, follow "A GPU runner" in docs/gate-in-ci.md. It has a set-up for each of
# GitHub's plans, with these repository variables:
#   GPU_RUNNER  `group` (or `true`) for a runner in the group gpu; `label` for one labelled gpu
#   GPU_SOURCE  OWNER/REPO of a public repository, to gate that one each night from this one
name: performance gate (GPU)
on:
  push:
    branches: [main]
  schedule:
    - cron: 17 3 * * *
  workflow_dispatch:
    inputs:
      commit:
        description: The full hash of a commit that you have read, to gate against main
        required: true
permissions:
  contents: read
jobs:
  gate:
    if: >-
      contains(fromJSON('["group", "true", "label"]'), vars.GPU_RUNNER) &&
      github.event_name != (vars.GPU_SOURCE && 'push' || 'schedule')
    runs-on: >-
      ${{ fromJSON(vars.GPU_RUNNER == 'label' && '["self-hosted", "gpu"]' || '{"group": "gpu"}') }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          repository: ${{ vars.GPU_SOURCE || github.repository }}
          ref: ${{ inputs.commit || (vars.GPU_SOURCE && 'main') || github.sha }}
          fetch-depth: 0
          persist-credentials: false
      # The checkout is cleaned before each run, so builds and results are kept in the home folder.
      - name: Run the gate
        run: |
          git cat-file -e "$BASE^{commit}" 2> /dev/null || BASE=HEAD^1
          state=$HOME/diffmimo-gate
          make gate BASE="$BASE" REQUIRE=cuda KEPT_BUILDS="$state/builds" HISTORY="$state/history"
        env:
          BASE: ${{ inputs.commit && 'origin/main' || github.event.before || 'HEAD^1' }}
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: gate-gpu
          path: build/gate.*
          overwrite: true
