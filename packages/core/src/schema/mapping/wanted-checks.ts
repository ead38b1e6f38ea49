import { SchemaError } from '../../errors';
import { classCondition } from '../../model/confinement';
import type { Model } from '../../model/model';
import { quote } from '../../support/messages';
import { hashOf } from '../model/marks';
import { type TableCheck, tableLabel } from '../model/table';
import { declaredSql } from './declared-sql';

/** The checks of all the classes of one table. A subclass's check holds only for its own rows. */
export function wantedChecks(family: readonly Model[]): TableCheck[] {
  const checks = new Map<string, TableCheck>();
  for (const model of family) {
    for (const [name, condition] of Object.entries(model.definition.checks)) {
      const declared = declaredSql(model, `${model.name}: the check ${quote(name)}`, condition);
      const expression = model.parent ? `not (${classCondition(model)}) or (${declared})` : declared;
      if ((checks.get(name)?.expression ?? expression) !== expression)
        throw new SchemaError(`${tableLabel(model.table)} has two checks called ${quote(name)}. Rename one.`);
      checks.set(name, { name, expression, owned: true, hash: hashOf(expression) });
    }
  }
  return [...checks.values()];
}
