import type { Column } from '../../model/column';
import { familyValues } from '../../model/confinement';
import type { Model } from '../../model/model';
import type { Syntax } from '../ddl/syntax';

/** The SQL that holds for the rows of a subclass and of the classes below it. */
export function classCondition(model: Model, syntax: Syntax): string {
  const values = familyValues(model).map((value) => (typeof value === 'string' ? syntax.text(value) : value));
  return `${syntax.id((model.discriminator as Column).column)} in (${values.join(', ') || 'null'})`;
}
