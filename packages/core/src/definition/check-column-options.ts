import { baseTypeOf } from '../fields/field-type';
import { checkDatabaseName } from './check-names';
import type { FieldDefinition } from './mapper-definition';
import { refusal, type Refuse } from './refusal';

/** The options that describe what the database does with a column. */
export function checkColumnOptions(subject: string, field: FieldDefinition): void {
  const refuse = refusal(subject);
  checkGeneratedColumn(field, refuse);
  if (field.enumName !== undefined) checkNativeEnum(subject, field, refuse);
  if (field.primary && field.readBack)
    refuse('a row is read back by its key. Remove `readBack` from the key.');
  if (field.zeroDate === undefined) return;
  if (field.zeroDate !== 'null') refuse("`zeroDate` can only be 'null'.");
  if (field.primary || baseTypeOf(field.type) === 'arrayOf')
    refuse('neither a key nor the item of a list can be null. Remove `zeroDate`.');
}

function checkGeneratedColumn(field: FieldDefinition, refuse: Refuse): void {
  if (field.generatedAs === undefined) {
    if (field.stored !== undefined)
      refuse('`stored` is for a generated column. Add `generatedAs`, or remove it.');
    return;
  }
  if (field.primary) refuse('a generated column cannot be a key. Remove `primary` or `generatedAs`.');
  const rival = (['default', 'generated'] as const).find((option) => field[option] !== undefined);
  if (rival) refuse(`its value always comes from \`generatedAs\`. Remove \`${rival}\`.`);
}

function checkNativeEnum(subject: string, field: FieldDefinition, refuse: Refuse): void {
  const { enumName = '', values = [], collation, columnType, type } = field;
  const parts = enumName.split('.');
  if (parts.length > 2) refuse("`enumName` is a type's name, or a schema and a name, as in 'audit.action'.");
  for (const part of parts) checkDatabaseName(subject, 'enumName', part);
  if (new Set(values).size < values.length) refuse('a native enum has each of its `values` once.');
  if (collation !== undefined) refuse('a native enum has no `collation`. Remove one of them.');
  if (baseTypeOf(type) === 'arrayOf' && !columnType?.endsWith('[]'))
    refuse(`a list of a native enum needs a native array, as in { columnType: '${enumName}[]' }.`);
}
