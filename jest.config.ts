/** @jest-config-loader-options {"transpileOnly": true, "skipProject": true} */
import type { Config } from 'jest';

const config: Config = {
  testEnvironment: 'node',
  roots: ['<rootDir>/packages', '<rootDir>/examples'],
  globalSetup: '<rootDir>/test-support/servers.ts',
  testRegex: '\\.test\\.ts$',
  // Cluster tests start servers of their own, so only `npm run test:cluster` runs them.
  testPathIgnorePatterns: ['/node_modules/', '/dist/', '\\.cluster\\.test\\.ts$'],
  modulePathIgnorePatterns: ['/dist/'],
  transform: { '\\.ts$': ['ts-jest', { tsconfig: '<rootDir>/tsconfig.jest.json' }] },
  moduleNameMapper: {
    '^@holloway/core/internal$': '<rootDir>/packages/core/src/internal.ts',
    '^@holloway/decorators/nestjs$': '<rootDir>/packages/decorators/src/nestjs/index.ts',
    '^@holloway/(core|decorators|testing|cli)$': '<rootDir>/packages/$1/src/index.ts',
    '^@test/(.*)$': '<rootDir>/test-support/$1',
  },
  setupFiles: ['<rootDir>/test-support/async-storage.ts'],
  setupFilesAfterEnv: ['<rootDir>/test-support/statement-cache/setup.ts'],
  // Reading a global in Jest's sandbox is slow enough to double a CPU-bound test, so these become local variables.
  sandboxInjectedGlobals: [
    'Array',
    'BigInt',
    'JSON',
    'Math',
    'Number',
    'Object',
    'Reflect',
    'String',
    'Symbol',
  ],
  // On a busy machine a worker with nothing left open can take longer to end than Jest's default of 500 ms.
  workerGracefulExitTimeout: 30_000,
  testTimeout: 120_000,
};

export default config;
