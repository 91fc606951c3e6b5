"""`compare --run`: times two builds against each other, in a way that survives a shared machine.

Both builds stay running and take short turns, so whatever the neighbours do falls on both. What a
process keeps for life, such as where its pages lie, does not cancel that way. So both builds are
started afresh for each round, and the rounds are the sample.

    server      one running build, and what to do when it hangs
    turns       how one row is timed in one round
    pair        the two builds' rows, their checks, and one round of them
    evidence    what the rounds so far say of each row
    rounds      which rows get the next round, and the verdicts
    clocks      holds a GPU's clock still, through clock_keeper
"""
