name: Linux

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    # The set-up names Debian 12's packages. LLDB needs ptrace, and turns address randomisation off.
    # The Swift rig mounts folders, in a namespace of its own.
    container:
      image: node:20-bookworm
      options: >-
        --init --shm-size=1g --cap-add=SYS_PTRACE --cap-add=SYS_ADMIN
        --security-opt seccomp=unconfined --security-opt apparmor=unconfined
    steps:
      - uses: actions/checkout@v4
      - name: Let git use a checkout that another user owns
        run: git config --global --add safe.directory '*'
      - run: bash .ci/run
