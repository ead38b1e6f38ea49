import { command } from '../../session';

/** The modes that change a value on its way, or what Holloway's own SQL means. */
const UNWANTED_MODES = [
  'EMPTY_STRING_IS_NULL',
  'PAD_CHAR_TO_FULL_LENGTH',
  'HIGH_NOT_PRECEDENCE',
  'ORACLE',
  'MSSQL',
];

/** No literal here may be empty: until the set-up has run, it could mean NULL. */
function modesWithout(unwanted: readonly string[]): string {
  const modes = unwanted.reduce(
    (rest, mode) => `replace(${rest}, ',${mode},', ',')`,
    // Strict mode makes the server refuse a value that it would otherwise cut.
    "concat_ws(',', ',', @@sql_mode, 'STRICT_ALL_TABLES')",
  );
  return `trim(both ',' from ${modes})`;
}

const SETTINGS = {
  // A server can ignore the character set that the client asks for, or change it in `init_connect`.
  character_set_client: "'utf8mb4'",
  character_set_results: "'utf8mb4'",
  collation_connection:
    "if(@@character_set_connection = 'utf8mb4', @@collation_connection, 'utf8mb4_unicode_ci')",
  time_zone: "'+00:00'",
  sql_mode: modesWithout(UNWANTED_MODES),
  autocommit: '1',
  completion_type: "'NO_CHAIN'",
  sql_select_limit: '18446744073709551615',
  sql_auto_is_null: '0',
  sql_safe_updates: '0',
  max_sort_length: 'cast(greatest(@@max_sort_length, 1024) as unsigned)',
  sql_quote_show_create: '1',
  // A many-to-many lists the owners of each target, and MySQL's default has room for only 1,024 characters.
  group_concat_max_len: 'cast(greatest(@@group_concat_max_len, 16777216) as unsigned)',
  // Only an error's text says which column or constraint it is about.
  lc_messages: "'en_US'",
};

/** Everything that Holloway relies on and that a server's configuration can change. */
export const SET_UP = command(
  `set ${Object.entries(SETTINGS)
    .map(([name, value]) => `${name} = ${value}`)
    .join(', ')}`,
);

/** The session's modes as SQL. TRADITIONAL would bring the other mode back. */
export const WITH_ZERO_DATES = modesWithout(['NO_ZERO_DATE', 'TRADITIONAL']);

/** Only for a connection whose mappers ask for zero dates. */
export const ALLOW_ZERO_DATES = command(`set sql_mode = ${WITH_ZERO_DATES}`);
