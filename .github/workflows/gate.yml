# Fails a pull request that makes a CPU kernel or link slower. The verdicts go to the job summary.
name: performance gate
on: pull_request
permissions:
  contents: read
jobs:
  gate:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0
      - run: make gate BASE=HEAD^1
