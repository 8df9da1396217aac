name: Nightly fuzzing
on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:
permissions:
  contents: read
jobs:
  programs:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2]
        options:
          - --cc tcc --verify 0
          - --cc tcc --verify 100
          - --cc gcc --sanitize
          - --cc clang --sanitize
          - --engine avr
          - --engine cortex-m
    steps:
      - uses: actions/checkout@v4
      - run: ./dev test -R fuzz
      - run: ./dev run fuzz --seed ${{ github.run_id }} --shard ${{ matrix.shard }}/2 --time 3000 ${{ matrix.options }}
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: failures-${{ strategy.job-index }}
          path: fuzz-failures
  front-end:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: ./dev libfuzzer -max_total_time=3000
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: front-end-failures
          path: |
            build/libfuzzer/crash-*
            build/libfuzzer/timeout-*
            build/libfuzzer/oom-*
            build/libfuzzer/leak-*
