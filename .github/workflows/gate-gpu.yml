# The same gate on a self-hosted runner with a GPU and nvcc. It fails if the GPU has gone.
#
# Nothing in this file protects the runner: a pull request can change any workflow, or add its own.
# Before you register one, follow "A GPU runner" in docs/benchmarking.md. Then set the repository
# variable GPU_RUNNER to true.
name: performance gate (GPU)
on:
  push:
    branches: [main]
  workflow_dispatch:
    inputs:
      commit:
        description: The full hash of a commit that you have read, to gate against main
        required: true
permissions:
  contents: read
jobs:
  gate:
    if: vars.GPU_RUNNER == 'true'
    runs-on:
      group: gpu
    steps:
      - uses: actions/checkout@v5
        with:
          ref: ${{ inputs.commit || github.sha }}
          fetch-depth: 0
          persist-credentials: false
      - run: make gate BASE="$BASE" REQUIRE=cuda
        env:
          BASE: ${{ github.event.before || 'origin/main' }}
