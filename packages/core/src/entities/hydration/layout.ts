import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { BoundedCache } from '../../support/bounded-cache';
import { memoize } from '../../support/memoize';
import { createHydrator, type Hydrator } from './hydrator';
import type { RowShape } from '../tracking/snapshot';

const MOST_LAYOUTS_PER_MODEL = 64;

let nextId = 0;

/** What a statement's rows hold, in order: columns, aggregates, pivot fields. Anything after those is the loader's own. */
export class Layout implements RowShape {
  /** Stands for the layout in a cache key. */
  readonly id = nextId++;
  readonly positions: readonly number[];
  readonly extras: readonly string[];
  readonly width: number;
  readonly partial: boolean;
  #hydrator: Hydrator | undefined;
  #builtFor: Model['overrides'] | undefined;

  constructor(
    readonly model: Model,
    readonly columns: readonly Column[],
    readonly aggregates: readonly Column[],
    readonly pivot: readonly Column[] | undefined,
    readonly relations: readonly string[],
  ) {
    this.positions = model.root.selectable.map(({ index }) =>
      columns.findIndex((column) => column.index === index),
    );
    this.extras = [...aggregates.map(({ name }) => name), ...(pivot ? ['pivot'] : [])];
    this.width = columns.length + aggregates.length + (pivot?.length ?? 0);
    this.partial = columns.length < model.selectable.length;
  }

  get hydrate(): Hydrator {
    // A mapper can be attached late, and brings its overrides with it.
    if (this.#builtFor !== this.model.overrides) {
      this.#hydrator = createHydrator(this);
      this.#builtFor = this.model.overrides;
    }
    return this.#hydrator as Hydrator;
  }
}

const cacheOf = memoize<Model, BoundedCache<string, Layout>>(() => new BoundedCache(MOST_LAYOUTS_PER_MODEL));

export const wholeLayout = memoize((model: Model) => new Layout(model, model.selectable, [], undefined, []));

export function layoutOf(
  model: Model,
  columns: readonly Column[],
  aggregates: readonly Column[],
  pivot: readonly Column[] | undefined,
  relations: readonly string[],
): Layout {
  const ids = (list: readonly Column[]): string => list.map(({ id }) => id).join();
  const key = `${columns === model.selectable ? '*' : ids(columns)} ${ids(aggregates)} ${pivot ? ids(pivot) : '-'} ${relations.join()}`;
  const cache = cacheOf(model);
  return cache.get(key) ?? cache.set(key, new Layout(model, columns, aggregates, pivot, relations));
}
