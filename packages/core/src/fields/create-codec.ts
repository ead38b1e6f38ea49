import { arrayDelimiterOf } from '../support/array-text';
import { binaryCodec } from './binary';
import { dateCodec, timeCodec } from './calendar';
import { type BuiltInSpec, type Codec, ValueProblem, type ValueSpec, type ValueSupport } from './codec';
import { customCodec } from './custom-codec';
import { decimalCodec } from './decimal';
import { instantCodec, unixTimeCodec } from './instants';
import { jsonCodec } from './json';
import { listCodec } from './lists';
import { bigintCodec, booleanCodec, doubleCodec, integerCodec } from './numbers';
import { enumCodec, textCodec, uuidCodec } from './text';

export function createCodec(spec: ValueSpec, support: ValueSupport): Codec {
  const { type } = spec;
  if (typeof type === 'string') return builtInCodec({ ...spec, type }, support);
  return customCodec(type, builtInCodec({ ...spec, type: type.base }, support));
}

/** Why a value that a mapping states, such as a default, could never be stored in the field. */
export function misfit(spec: ValueSpec, value: unknown): string | undefined {
  try {
    createCodec(spec, { zonedTimestamps: false, nativeArrays: true }).encode(value);
    return undefined;
  } catch (problem) {
    if (problem instanceof ValueProblem) return problem.message;
    throw problem;
  }
}

function builtInCodec(spec: BuiltInSpec, support: ValueSupport): Codec {
  switch (spec.type) {
    case 'string':
    case 'text':
      return textCodec(spec);
    case 'uuid':
      return uuidCodec;
    case 'enum':
      return enumCodec(spec);
    case 'integer':
    case 'smallint':
    case 'tinyint':
      return integerCodec(spec);
    case 'bigint':
      return bigintCodec(spec);
    case 'double':
    case 'float':
      return doubleCodec(spec);
    case 'decimal':
      return decimalCodec(spec);
    case 'boolean':
      return booleanCodec;
    case 'date':
      return dateCodec;
    case 'time':
      return timeCodec(spec);
    case 'dateTime':
    case 'dateTimeTz':
      return instantCodec(spec, support);
    case 'unixTime':
      return unixTimeCodec;
    case 'binary':
    case 'blob':
      return binaryCodec(spec);
    case 'json':
      return jsonCodec;
    case 'simpleArray':
    case 'arrayOf': {
      const native = support.nativeArrays && spec.columnType?.endsWith('[]') === true;
      const item = createCodec(
        { ...spec, type: spec.of ?? 'text', columnType: native ? spec.columnType : undefined },
        { ...support, zonedTimestamps: native && support.zonedTimestamps },
      );
      return listCodec(item, native, arrayDelimiterOf(spec.columnType));
    }
  }
}
