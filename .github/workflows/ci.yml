name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  # The oldest Node and git that we support. Debian 12 has git 2.39.
  oldest:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    container:
      image: node:20.20-bookworm
      # Tests kill the bot, and something must reap the processes that it leaves.
      options: --init
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      # Git refuses to read a clone that another user owns.
      - run: chown -R "$(id -u):$(id -g)" .
      - run: git --version | grep -F "git version 2.39."
      - uses: mamba-org/setup-micromamba@v2
      - run: .ci/run

  # The image's Node, and git's latest release from its Ubuntu maintainers' archive.
  newest:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - run: |
          sudo add-apt-repository --yes ppa:git-core/ppa
          sudo apt-get install --yes git
          git --version
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: "24"
          cache: npm
      - uses: mamba-org/setup-micromamba@v2
      - run: .ci/run
