# The performance gate on GitLab, for merge requests and the default branch. Each row is a test in
# the merge request's test summary. docs/gate-in-ci.md describes the whole.
performance gate:
  image: debian:bookworm
  timeout: 45 minutes
  interruptible: true
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  variables:
    GIT_DEPTH: "0"
    LABEL: gitlab
    KEPT_BUILDS: build/kept
    HISTORY: build/history
  # GitLab gives protected branches a cache of their own, so no merge request can write to main's.
  cache:
    key: performance-gate
    paths: [build/kept, build/history]
    when: always
  before_script:
    - apt-get update -qq
    - apt-get install -qq -y --no-install-recommends git make
    - git config --global --add safe.directory "$CI_PROJECT_DIR"
  script:
    # A merged result is gated against its target's tip. A first push has only zeros before it.
    - base=${CI_MERGE_REQUEST_TARGET_BRANCH_SHA:-${CI_MERGE_REQUEST_DIFF_BASE_SHA:-$CI_COMMIT_BEFORE_SHA}}
    - git cat-file -e "$base^{commit}" 2> /dev/null || base=HEAD^1
    - make gate BASE="$base"
  artifacts:
    when: always
    expose_as: performance gate
    paths: [build/gate.md]
    reports:
      junit: build/gate.xml
