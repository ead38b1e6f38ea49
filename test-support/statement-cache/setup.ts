// Jest runs this before each test file. A key that omits something would silently run another query's SQL.
import { checkingHits as mockCheckingHits, takeMismatches } from './checked-binding';

jest.mock('../../packages/core/src/sql/statement-cache', () => {
  const actual = jest.requireActual('../../packages/core/src/sql/statement-cache');
  return { ...actual, bindStatement: mockCheckingHits(actual.bindStatement) };
});

// A test that expects some error would otherwise swallow this one.
function failOnMismatch(): void {
  const [first] = takeMismatches();
  if (first) throw first;
}

afterEach(failOnMismatch);
afterAll(failOnMismatch);
