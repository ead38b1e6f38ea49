import type { Behavior, FieldFinder, Stamp } from './behavior';

export interface TimestampOptions {
  /** Another name for that field, or `false` to go without it. */
  readonly createdAt?: string | false;
  /** Another name for that field, or `false` to go without it. */
  readonly updatedAt?: string | false;
  /** The type of the fields that the class does not declare. */
  readonly type?: 'dateTimeTz' | 'dateTime' | 'unixTime';
}

export function timestamps(find: FieldFinder, options: TimestampOptions = {}): Behavior {
  const { createdAt = find('createdAt'), updatedAt = find('updatedAt'), type = 'dateTimeTz' } = options;
  const names = [createdAt, updatedAt].filter((name) => name !== false);
  const now =
    (fields: string[]): Stamp =>
    (mapper) => {
      const time = mapper.currentTime();
      return Object.fromEntries(fields.map((field) => [field, time]));
    };
  return {
    // Nullable, so that they can be added to a table that has rows.
    fields: Object.fromEntries(names.map((name) => [name, { type, nullable: true }])),
    createdAtField: createdAt || undefined,
    onInsert: now(names),
    onUpdate: updatedAt === false ? undefined : now([updatedAt]),
  };
}
