import { defineMapper, type Holloway, sql } from '@holloway/core';
import { type Connection, registryOf } from '@holloway/core/internal';
import { createTestOrm } from '@holloway/testing';
import { takeMismatches } from '@test/statement-cache/checked-binding';
import { bindStatement } from '../../src/sql/statement-cache';
import { StatementKey } from '../../src/sql/statement-key';

class Book {
  id!: number;
}

const definition = defineMapper(Book, { fields: { id: { type: 'integer', primary: true } } });
const OMISSION = 'leaves out something that its statement depends on';

describe('the check of statement keys that every test runs under', () => {
  let orm: Holloway;
  let connection: Connection;
  beforeEach(async () => {
    orm = await createTestOrm({ mappers: [definition] });
    connection = registryOf(orm).catalog.models[0].connection;
  });
  afterEach(async () => {
    jest.restoreAllMocks();
    await orm.close();
  });

  type Drafting = Parameters<typeof bindStatement>[3];
  const bind = (draft: Drafting) => bindStatement(connection, ['the same key'], [7, 7], draft);
  const first: Drafting = ([a, b]) => ({ sql: sql`select ${a} - ${b} + ${1}`, writes: false });

  it('passes a hit that compiles to the same statement', () => {
    const { statement } = bind(first);
    expect(bind(first).statement).toBe(statement);
    expect(bind(first).parameters.slice(0, 2)).toEqual([7, 7]);
  });

  it.each<[string, Drafting]>([
    ['SQL', ([a, b]) => ({ sql: sql`select ${a} * ${b} + ${1}`, writes: false })],
    ['order of equal values', ([a, b]) => ({ sql: sql`select ${b} - ${a} + ${1}`, writes: false })],
    ['constant', ([a, b]) => ({ sql: sql`select ${a} - ${b} + ${2}`, writes: false })],
    ['`writes` flag', (slots) => ({ ...first(slots), writes: true })],
    ['`oneRow` flag', (slots) => ({ ...first(slots), oneRow: true })],
  ])('fails a hit with another %s', (_, second) => {
    bind(first);
    expect(() => bind(second)).toThrow(OMISSION);
    expect(takeMismatches()).toHaveLength(1);
  });

  it('fails a query whose key omits its order', async () => {
    jest.spyOn(StatementKey.prototype, 'orders').mockImplementation(() => {});
    const books = orm.getMapper(Book);
    await books.orderBy('id').get();
    await expect(books.orderBy('id', 'desc').get()).rejects.toThrow(OMISSION);
    expect(takeMismatches()).toHaveLength(1);
  });
});
