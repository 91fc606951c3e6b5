"""What `make gate` and `make bisect` do around `diffmimo compare --run`.

    git         the few things that are asked of the repository
    builds      builds of other commits, which are kept between runs
    measure     runs `compare` and `check`
    anchors     the older commits that show creep
    creep       times this tree against the anchors
    store       each commit's results, in a folder or on a branch
    run         the gate itself
    bisection   finds the commit that slowed a row
    comment     the one comment on a GitHub pull request

These modules need no package beyond Python's standard library and diffmimo.
"""
