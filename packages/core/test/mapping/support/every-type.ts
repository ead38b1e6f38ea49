import { defineType, type FieldMap } from '@holloway/core';
import fc from 'fast-check';

class Cents {
  constructor(readonly amount: bigint) {}
}

const centsType = defineType({
  base: 'bigint',
  toDatabase: (cents: Cents) => cents.amount,
  fromDatabase: (amount) => new Cents(amount),
});

const character = fc.oneof(
  fc.constantFrom(...`'"\\%_?$,{}[]() \t\n\r:;0123456789eE.-é😀`),
  fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }).filter((one) => one !== '\0'),
);
const text = (maxLength: number) =>
  fc.oneof(
    fc.string({ unit: character, maxLength }),
    fc.constantFrom('', 'NULL', 'null', '1e3', '007', '1.0', '{}', '[]', ' '),
  );
const listItem = text(8).filter((item) => item !== '' && !item.includes(','));
const double = fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0);
const int64 = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
const between = (min: string, max: string) =>
  fc.date({ min: new Date(min), max: new Date(max), noInvalidDate: true });
const instant = fc.oneof(
  between('0001-01-01T00:00:00.000Z', '9999-12-31T23:59:59.999Z'),
  // The hours that are skipped or repeated in the zones that the process runs in.
  between('2024-03-10T00:00Z', '2024-03-10T12:00Z'),
  between('2024-11-03T00:00Z', '2024-11-03T12:00Z'),
  between('2024-09-28T12:00Z', '2024-09-29T04:00Z'),
);
const day = instant.map((date) => date.toISOString().slice(0, 10));
const bytes = (minLength: number, maxLength: number) =>
  fc.uint8Array({ minLength, maxLength }).map((array) => Buffer.from(array));
const decimal = (precision: number, scale: number) =>
  fc.bigInt({ min: 1n - 10n ** BigInt(precision), max: 10n ** BigInt(precision) - 1n }).map((units) => {
    const digits = String(units < 0n ? -units : units).padStart(scale + 1, '0');
    return `${units < 0n ? '-' : ''}${scale ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits}`;
  });
// MySQL 8's JSON parser is exact only up to 15 digits and 22 decimal places.
const jsonNumber = process.env.SHORT_JSON_NUMBERS
  ? fc
      .tuple(fc.bigInt(1n - 10n ** 15n, 10n ** 15n - 1n), fc.integer({ min: 0, max: 22 }))
      .map(([digits, places]) => Number(`${digits}e-${places}`))
  : double;
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(text(8), jsonNumber, fc.boolean()),
    fc.array(fc.option(tie('json')), { maxLength: 3 }),
    fc.dictionary(text(4), fc.option(tie('json')), { maxKeys: 3, noNullPrototype: true }),
  ),
}));
const list = (item: fc.Arbitrary<unknown>) => fc.array(item, { maxLength: 4 });

const TYPES: Record<string, [object, fc.Arbitrary<unknown>]> = {
  string: [{ type: 'string', length: 20 }, text(20)],
  fixedString: [{ type: 'string', length: 6, fixed: true }, text(6).filter((one) => !one.endsWith(' '))],
  text: [{ type: 'text' }, text(60)],
  uuid: [{ type: 'uuid' }, fc.uuid()],
  enum: [{ type: 'enum', values: ['a', "it's", '1'] }, fc.constantFrom('a', "it's", '1')],
  integer: [{ type: 'integer' }, fc.integer()],
  unsigned: [{ type: 'integer', unsigned: true }, fc.integer({ min: 0, max: 2 ** 32 - 1 })],
  smallint: [{ type: 'smallint' }, fc.integer({ min: -32768, max: 32767 })],
  tinyint: [{ type: 'tinyint' }, fc.integer({ min: -128, max: 127 })],
  bigint: [{ type: 'bigint' }, int64],
  bigintAsString: [{ type: 'bigint', as: 'string' }, int64.map(String)],
  bigintAsNumber: [{ type: 'bigint', as: 'number' }, fc.maxSafeInteger()],
  double: [{ type: 'double' }, double],
  float: [{ type: 'float' }, double],
  decimal: [{ type: 'decimal' }, decimal(18, 2)],
  wideDecimal: [{ type: 'decimal', precision: 38, scale: 10 }, decimal(38, 10)],
  wholeDecimal: [{ type: 'decimal', precision: 30 }, decimal(30, 0)],
  boolean: [{ type: 'boolean' }, fc.boolean()],
  date: [{ type: 'date' }, day],
  time: [{ type: 'time' }, instant.map((date) => date.toISOString().slice(11, 19))],
  dateTime: [{ type: 'dateTime' }, instant],
  zonedDateTime: [{ type: 'dateTime', timezone: 'Asia/Kathmandu' }, between('1990-01-01Z', '2100-01-01Z')],
  dateTimeTz: [{ type: 'dateTimeTz' }, instant],
  unixTime: [{ type: 'unixTime' }, instant.map((date) => new Date(Math.floor(+date / 1000) * 1000))],
  binary: [{ type: 'binary', length: 16 }, bytes(0, 16)],
  fixedBinary: [{ type: 'binary', length: 4, fixed: true }, bytes(4, 4)],
  blob: [{ type: 'blob' }, bytes(0, 60)],
  json: [{ type: 'json' }, json],
  simpleArray: [{ type: 'simpleArray' }, list(listItem)],
  integers: [{ type: 'arrayOf', of: 'integer' }, list(fc.integer())],
  doubles: [{ type: 'arrayOf', of: 'double' }, list(double)],
  instants: [{ type: 'arrayOf', of: 'dateTime' }, list(instant)],
  booleans: [{ type: 'arrayOf', of: 'boolean' }, list(fc.boolean())],
  cents: [{ type: centsType }, int64.map((amount) => new Cents(amount))],
};

export const everyField = Object.fromEntries(
  Object.entries(TYPES).map(([name, [options]]) => [name, { ...options, nullable: true }]),
) as FieldMap;

export const everyValue = fc.record(
  Object.fromEntries(
    Object.entries(TYPES).map(([name, [, values]]) => [name, fc.option(values, { freq: 12 })]),
  ),
  { noNullPrototype: true },
) as fc.Arbitrary<Record<string, any>>;
