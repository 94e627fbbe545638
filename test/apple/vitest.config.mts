import { defineConfig } from 'vitest/config';

// These need a Mac with Xcode, so they are not among the projects of `npm test`.
export default defineConfig({ test: { include: ['test/apple/*.test.ts'], testTimeout: 900_000 } });
