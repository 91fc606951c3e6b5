# The same gate on a runner with a GPU, nvcc and the labels below. It fails if the GPU has gone.
# Set the repository variable GPU_RUNNER to true to turn it on. Code from forks never runs there.
name: performance gate (GPU)
on: pull_request
permissions:
  contents: read
jobs:
  gate:
    if: vars.GPU_RUNNER == 'true' && github.event.pull_request.head.repo.full_name == github.repository
    runs-on: [self-hosted, linux, gpu]
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 2
      - run: make gate BASE=HEAD^1 REQUIRE=cuda
