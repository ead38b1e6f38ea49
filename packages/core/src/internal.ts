// For Holloway's own packages. Nothing here is part of the public API, and no public declaration may mention it.
export type { Connection } from './adapter/connection';
export { CONNECTION_OPTIONS } from './adapter/config/connection-options';
export { databaseFileOf, systemOf } from './adapter/config/endpoints';
export { parseServerUrl } from './adapter/config/server-url';
export { asDataMapper } from './data-mapper';
export { DEFAULT_CONNECTION } from './definition/build-definition';
export { isThunk } from './definition/check-shapes';
export {
  classBehind,
  DEFINITION_PROVIDER,
  definitionOf,
  isDefinition,
  notMapped,
} from './definition/define-mapper';
export type { FullDefinition } from './definition/mapper-definition';
export { defaultNaming } from './definition/naming';
export { refusal } from './definition/refusal';
export { Concealer, holdsHiddenFields } from './entities/serialization/concealed-view';
export type { AnyMapper } from './entity-mapper';
export { isCustomType } from './fields/field-type';
export { registryOf } from './holloway';
export { definitionOfSource, isMapperClass } from './mapper-set';
export type { Column } from './model/column';
export type { Model } from './model/model';
export type { Link } from './model/relation';
export { attachMapper, buildEntity, captureContext } from './package-access';
export { Catalog } from './registry/catalog';
export type { AdoptedColumn, AdoptedDatabase, AdoptedTable } from './schema/adoption/adopt';
export type { AdoptedField } from './schema/adoption/adopted-field';
export type { Finding } from './schema/adoption/survey';
export type { MigrationFormat } from './schema/migrations/migration-text';
export { schemaTools } from './schema/schema';
export {
  columnsOf,
  type ForeignKey,
  keyStandIns,
  startsWith,
  type TableColumn,
  type TableIndex,
  tableKey,
  tableLabel,
} from './schema/model/table';
export { checkOptions } from './support/check-options';
export { describe, quote, suggest } from './support/messages';
export { groupBy, isPlainObject, isReservedName, isThenable, type Properties } from './support/objects';
