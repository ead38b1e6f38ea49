import 'reflect-metadata';
import type { Class } from '@holloway/core';
import { classBehind } from '@holloway/core/internal';
import type { MapperRecord, MemberRecord } from './records';

// Without this symbol, which Node lacks, tsc gives standard decorators nowhere to record.
const CLASS_METADATA = ((Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata'));

const MEMBERS = Symbol.for('holloway.members');
const MAPPERS = Symbol.for('holloway.mappers');
const DESCENDANTS = Symbol.for('holloway.descendants');

/** A class and the proxy that a decorator made of it share their records. */
function keyOf(holder: object): object {
  return typeof holder === 'function' ? classBehind(holder as Class) : holder;
}

function listAt<Item>(key: symbol, holder: object): readonly Item[] {
  return (Reflect.getOwnMetadata(key, keyOf(holder)) as Item[] | undefined) ?? [];
}

function append(key: symbol, holder: object, item: unknown): void {
  Reflect.defineMetadata(key, [...listAt(key, holder), item], keyOf(holder));
}

/** `holder` is the class, or the metadata object that stands for it while standard decorators run. */
export function recordMember(holder: object, record: MemberRecord): void {
  append(MEMBERS, holder, record);
}

export function recordMapper(entity: Class, record: MapperRecord): void {
  append(MAPPERS, entity, record);
  for (const ancestor of lineageOf(entity).slice(0, -1)) append(DESCENDANTS, ancestor, entity);
}

export function ownMembersOf(owner: Class): readonly MemberRecord[] {
  const metadata = Object.getOwnPropertyDescriptor(owner, CLASS_METADATA)?.value as object | undefined;
  return [
    ...listAt<MemberRecord>(MEMBERS, owner),
    ...(metadata ? listAt<MemberRecord>(MEMBERS, metadata) : []),
  ];
}

export function ownMappersOf(owner: Class): readonly MapperRecord[] {
  return listAt(MAPPERS, owner);
}

/** The classes with `@Mapper` that extend this one, at any depth. */
export function descendantsOf(owner: Class): readonly Class[] {
  return listAt(DESCENDANTS, owner);
}

/** The class and those it extends, mixins included, the most distant first. */
export function lineageOf(entity: Class): Class[] {
  const parent = Object.getPrototypeOf(entity) as Class | null;
  return parent?.prototype ? [...lineageOf(parent), entity] : [entity];
}
