export { defineFactory } from './factories/define-factory';
export type { Factory, FactoryContext, FactoryOf, FactoryValues } from './factories/types';
export { recordQueries } from './record-queries';
export { createTestClock, type TestClock } from './test-clock';
export { createTestDatabase, type TestDatabase } from './test-database';
export { createTestOrm, type TestOrmOptions } from './test-orm';
export { withRollback } from './with-rollback';
