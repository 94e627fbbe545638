import { configDefaults, defineConfig } from 'vitest/config';

// These need a Swift toolchain, so they are not among the projects of `npm test`.
export default defineConfig({
  test: {
    include: ['test/swift/**/*.test.ts', 'test/programs/adapter/**/*.test.ts'],
    // It cross-builds for Apple's systems, and starts no LLDB.
    exclude: [...configDefaults.exclude, 'test/programs/adapter/apple.test.ts'],
    env: { LLDB_ZOMBIE_TEST_TOOLCHAIN: 'swift' },
    setupFiles: ['test/support/seed.ts'],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    maxConcurrency: 2,
  },
});
