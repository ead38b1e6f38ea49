import { InvalidValueError, SchemaError } from '@holloway/core';
import { registryOf, schemaTools } from '@holloway/core/internal';
import { describeEachDatabase } from '@test/databases';
import { generated } from './generated-migration';
import { id, load, mapper, store, versions } from './support';

const users = (value: object) => mapper('users', { id, value: { ...value, nullable: true } });
const decimal = (precision: number, scale: number) => ({ type: 'decimal', precision, scale });
const text = { type: 'string' };
const UUID = '123e4567-e89b-42d3-a456-426614174000';

describeEachDatabase('converting stored values', (database) => {
  async function filled(field: object, values: unknown[]) {
    const steps = await versions(database);
    const first = users(field);
    const orm = await steps.sync(first);
    for (const value of values) await store(orm, first, { value });
    return { ...steps, first };
  }
  const valuesOf = async (orm: any, definition: any) =>
    (await load(orm, definition)).map(({ value }) => value);

  it.each([
    [
      decimal(30, 3),
      decimal(30, 2),
      ['1.005', '-1.005', '1.004', '-0.004', '9.995', '12345678901234567890.125', null],
      ['1.01', '-1.01', '1.00', '0.00', '10.00', '12345678901234567890.13', null],
    ],
    [decimal(5, 2), decimal(5, 0), ['2.50', '-0.49'], ['3', '0']],
    [{ type: 'double' }, decimal(5, 2), [1.239], ['1.24']],
    [text, decimal(5, 2), ['1.239'], ['1.24']],
    [text, { type: 'double' }, ['1.5', '1e3'], [1.5, 1000]],
    [text, { type: 'boolean' }, ['1', '0'], [true, false]],
    [text, { type: 'blob' }, ['é'], [Buffer.from('é')]],
    [{ type: 'blob' }, text, [Buffer.from('é')], ['é']],
    [text, { type: 'arrayOf', of: 'integer' }, ['1,-2'], [[1, -2]]],
    [{ type: 'integer' }, { type: 'enum', values: ['1'] }, [1], ['1']],
    [{ type: 'integer' }, { type: 'json' }, [1], [1]],
    [text, { type: 'json' }, ['[1]', null], [[1], null]],
    [text, { type: 'uuid' }, [UUID.toUpperCase()], [UUID]],
    [text, { type: 'date' }, ['2024-02-29'], ['2024-02-29']],
    [text, { type: 'time' }, ['10:30:00'], ['10:30:00']],
    [text, { type: 'dateTime' }, ['2024-02-29 10:30:00'], [new Date('2024-02-29T10:30:00Z')]],
  ])('turns %j into %j', async (from, to, before, after) => {
    const { force } = await filled(from, before);
    const next = users(to);
    const orm = await force(next);
    expect(await valuesOf(orm, next)).toEqual(after);
  });

  it.each([
    [decimal(5, 3), decimal(4, 2), '99.995'],
    [text, decimal(5, 2), 'abc'],
    [text, { type: 'double' }, 'abc'],
    [text, { type: 'json' }, '{a'],
    [text, { type: 'date' }, '2023-02-29'],
    [text, { type: 'time' }, 'noon'],
    [text, { type: 'dateTime' }, 'soon'],
    [text, { type: 'uuid' }, 'abc'],
    [{ type: 'integer' }, { type: 'boolean' }, 2],
    [{ type: 'integer' }, { type: 'date' }, 20241399],
  ])('fails and keeps the rows where %j does not fit %j', async (from, to, value) => {
    const { open, first } = await filled(from, [value]);
    const failure = await (
      await open(users(to))
    ).schema
      .sync({ allowDataLoss: true })
      .catch((error) => error);
    expect(failure).toBeInstanceOf(SchemaError);
    expect(failure.message).toMatch(/value[^]*Nothing was changed/);
    expect(await valuesOf(await open(first), first)).toEqual([value]);
  });

  it('takes a plain text column as it is on SQLite, and checks its values elsewhere', async () => {
    const { open } = await filled({ type: 'text' }, ['{a']);
    const next = users({ type: 'json' });
    const orm = await open(next);
    if (database.name === 'sqlite') {
      expect(await orm.schema.sync()).toEqual([]);
      await expect(load(orm, next)).rejects.toThrow(InvalidValueError);
    } else await expect(orm.schema.sync({ allowDataLoss: true })).rejects.toThrow(SchemaError);
  });

  it('warns in a generated migration of a required column that rows may have no value for', async () => {
    const { open } = await filled(text, []);
    const sourceOf = async (value: object) =>
      (
        await schemaTools().generateMigration(registryOf(await open(mapper('users', { id, value }))), {
          format: 'ts',
        })
      ).source;
    expect(await sourceOf(text)).toContain('// Fails if a row has no value');
    expect(await sourceOf({ ...text, default: 'x' })).not.toContain('// Fails');
  });

  it('says how to add a required column to a filled table when its migration fails', async () => {
    const { open } = await filled(text, ['a']);
    const orm = await open(mapper('users', { id, value: { ...text, nullable: true }, age: 'integer' }));
    const failure = await orm.schema
      .migrate({ migrations: { age: await generated(orm) } })
      .catch((error) => error);
    // MySQL reports the NULLs as truncated data.
    expect(failure.message).toMatch(database.name === 'mysql' ? /age/ : /give it a `default`/);
  });

  it('rounds when a wider scale is rolled back', async () => {
    const { open, first } = await filled(decimal(5, 2), []);
    const wider = users(decimal(6, 3));
    const orm = await open(wider);
    const migrations = { widen: await generated(orm) };
    await orm.schema.migrate({ migrations });
    await store(orm, wider, { value: '1.005' });
    await orm.schema.rollback({ migrations });
    expect(await valuesOf(await open(first), first)).toEqual(['1.01']);
  });
});
