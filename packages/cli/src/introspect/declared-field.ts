import { defineType } from '@holloway/core';
import type { AdoptedField } from '@holloway/core/internal';
import { Code, SqlText } from './source-text';

/** The module that is written beside the entities if one of them needs it. */
export const FIELD_TYPES_FILE = {
  name: 'field-types',
  text: `import { defineType } from '@holloway/core';

/** A time that is stored as milliseconds since 1970. */
export const unixMilliseconds = defineType({
  base: 'bigint',
  toDatabase: (date: Date) => BigInt(date.getTime()),
  fromDatabase: (count) => new Date(Number(count)),
});
`,
};

export const MILLISECONDS = new Code(
  'unixMilliseconds',
  defineType({
    base: 'bigint',
    toDatabase: (date: Date) => BigInt(date.getTime()),
    fromDatabase: (count) => new Date(Number(count)),
  }),
);

const NOW = new Code('() => new Date()', () => new Date());

/** A field's options as they are written. */
export function declaredField(field: AdoptedField): { type: string | Code } {
  const { type, milliseconds, defaultSql, generatedSql, ...options } = field;
  const isCount = milliseconds === true || type === 'unixTime';
  return {
    type: milliseconds ? MILLISECONDS : type,
    ...options,
    ...(defaultSql !== undefined && { default: new SqlText(defaultSql) }),
    // The database's clock would put text among the numbers.
    ...(isCount && /^current_timestamp$/i.test(defaultSql ?? '') && { generated: NOW }),
    ...(generatedSql !== undefined && { generatedAs: new SqlText(generatedSql) }),
  };
}
