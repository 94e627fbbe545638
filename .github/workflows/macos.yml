name: macOS

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  # Each part is a job of its own, so that one failure hides no other.
  test:
    name: ${{ matrix.part }} on ${{ matrix.runner }}
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-15, macos-15-intel]
        part: [self-test, cases, system, swift]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      - name: Say what this runs on
        run: |
          sw_vers
          csrutil status
          xcodebuild -version
          xcrun lldb --version
          swift --version
          xcrun simctl list devices available
      - name: Allow debugging with no prompt
        run: sudo DevToolsSecurity -enable
      - run: npm ci
      - run: npm run build

      - if: matrix.part == 'self-test'
        run: node dist/cli.js doctor --self-test
      - name: Run the cases in C, C++ and Objective-C, with ARC and without
        if: matrix.part == 'cases'
        run: npx vitest run --config test/arc/vitest.config.mts
      - name: Install Rosetta
        if: matrix.part == 'system' && runner.arch == 'ARM64'
        run: arch -x86_64 true || softwareupdate --install-rosetta --agree-to-license
      - name: Try the shared cache, signing, the App Sandbox, the Simulator and Xcode's tests
        if: matrix.part == 'system'
        run: npx vitest run --config test/apple/vitest.config.mts
      - name: Run the Swift cases and package
        if: matrix.part == 'swift'
        run: npm run test:swift -- test/swift/

      - name: Keep the system's crash reports
        if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: crashes-${{ matrix.part }}-${{ matrix.runner }}
          path: ~/Library/Logs/DiagnosticReports
          if-no-files-found: ignore
