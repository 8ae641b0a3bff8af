name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # The generated modules are compared byte for byte, so they need Debian 12's tools.
    container:
      image: node:22-bookworm
      options: --init
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - name: Trust the checkout, which another user owns
        run: git config --global --add safe.directory "*"
      - name: Fetch the real @std packages
        run: npx -y deno@2.9.6 install
      - run: bash .ci/run
        env:
          HOLDFAST_REQUIRE_STD: "1"
      - name: Run a compiled executable
        run: npx -y deno@2.9.6 task test tests/package/executable.ts

  other-systems:
    strategy:
      fail-fast: false
      matrix:
        # AArch64 macOS, x86-64 macOS and x86-64 Windows. Their images have the compilers.
        runner: [macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - run: deno install
      - run: deno task demo
      - run: deno task test
        env:
          HOLDFAST_REQUIRE_STD: "1"

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [test, other-systems]
    runs-on: ubuntu-latest
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - name: Check that the tag names the package's version
        run: test "$GITHUB_REF_NAME" = "v$(jq -r .version deno.json)"
      - run: deno task publish
