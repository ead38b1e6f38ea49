import { defineMapper, defineType, type RelationKind, sql, type Target } from '@holloway/core';
import {
  BelongsTo,
  BelongsToMany,
  compile,
  CustomMany,
  CustomOne,
  Embedded,
  Field,
  HasMany,
  HasOne,
  Mapper,
  MorphMany,
  MorphOne,
  MorphTo,
  Relation,
} from '@holloway/decorators';

const key = { primary: true, generated: 'increment' } as const;

describe('compile', () => {
  it('gives what defineMapper gives', () => {
    const target = () => Decorated;
    const options = {
      table: 'people',
      timestamps: false,
      perPage: 5,
      indexes: [{ fields: ['firstName', 'id'] }],
    };
    @Mapper(options)
    class Decorated {
      @Field('integer', key) id!: number;
      @Field('string', { length: 40, nullable: true }) firstName!: string | null;
      @HasMany(target, { foreignKey: 'id' }) friends?: Decorated[];
    }
    const plain = defineMapper(class Plain {}, {
      ...options,
      fields: { id: { type: 'integer', ...key }, firstName: { type: 'string', length: 40, nullable: true } },
      relations: { friends: { kind: 'hasMany', target, foreignKey: 'id' } },
    });
    expect(compile(Decorated)).toEqual({ ...plain, entity: Decorated, name: 'Decorated' });
  });

  it("passes on a schema's declarations, and hands down checks but not a former name", () => {
    const [positive, small, twice] = [sql`qty > 0`, sql`qty < 9`, sql`qty * 2`];
    @Mapper({ renamedFrom: 'measures', primaryKey: ['day', 'qty'], checks: { positive } })
    class Reading {
      @Field('integer') qty!: number;
      @Field('date') day!: string;
      @Field('integer', { generatedAs: twice, stored: false }) readonly total!: number;
    }
    @Mapper({ checks: { small } })
    class Sample extends Reading {}
    expect(compile(Reading)).toMatchObject({ renamedFrom: 'measures', primaryKey: ['day', 'qty'] });
    expect(compile(Sample).fields.total.generatedAs).toBe(twice);
    expect(compile(Sample)).toMatchObject({ renamedFrom: undefined, checks: { positive, small } });
  });

  it('names things by convention, freezes the result and gives it each time', () => {
    @Mapper()
    class BlogCategory {
      @Field('integer', key) id!: number;
      @Field('string') shortName!: string;
    }
    const definition = compile(BlogCategory);
    expect([definition.table, definition.fields.shortName.column]).toEqual(['blog_categories', 'short_name']);
    expect([definition, definition.fields, definition.fields.id].map(Object.isFrozen)).toEqual([
      true,
      true,
      true,
    ]);
    expect(compile(BlogCategory)).toBe(definition);
  });

  it('leaves the class plain, and never constructs it', () => {
    @Mapper()
    class Strict {
      @Field('integer', key) id!: number;
      constructor() {
        throw new Error('constructed');
      }
    }
    compile(Strict);
    expect(Reflect.ownKeys(Strict.prototype)).toEqual(['constructor']);
    expect(Object.keys(Strict)).toEqual([]);
  });

  it('tells a custom type from options', () => {
    const type = defineType({ base: 'string', toDatabase: String, fromDatabase: (text) => new URL(text) });
    @Mapper()
    class Link {
      @Field('integer', key) id!: number;
      @Field(type) href!: URL;
      @Field(type, { length: 80 }) short!: URL;
    }
    expect(compile(Link).fields).toMatchObject({ href: { type }, short: { type, length: 80 } });
  });

  it('records every kind of relation', () => {
    const target = () => Node;
    const custom = { load: () => [], match: () => true };
    const firstOf: RelationKind<{ of: Target }> = {
      define: ({ of }, { property }) => ({ kind: 'hasOne', target: of, foreignKey: `${property}Id` }),
    };
    @Mapper({ relations: { unseen: { kind: 'hasMany', target, detached: true } } })
    class Node {
      @Field('integer', key) id!: number;
      @HasOne(target, { localKey: 'id' }) a: unknown;
      @HasMany(target) b: unknown;
      @BelongsTo(target, { onDelete: 'cascade' }) c: unknown;
      @BelongsToMany(target, { table: 'edges' }) d: unknown;
      @MorphTo({ node: target }, { typeKey: 'kind' }) e: unknown;
      @MorphOne(target, { inverse: 'e' }) f: unknown;
      @MorphMany(target) g: unknown;
      @CustomOne(custom) h: unknown;
      @CustomMany(custom) i: unknown;
      @Relation(firstOf, { of: target }, { eager: true }) j: unknown;
    }
    expect(Object.values(compile(Node).relations)).toEqual([
      { name: 'a', kind: 'hasOne', target, localKey: 'id' },
      { name: 'b', kind: 'hasMany', target },
      { name: 'c', kind: 'belongsTo', target, onDelete: 'cascade' },
      { name: 'd', kind: 'belongsToMany', target, table: 'edges' },
      { name: 'e', kind: 'morphTo', targets: { node: target }, typeKey: 'kind' },
      { name: 'f', kind: 'morphOne', target, inverse: 'e' },
      { name: 'g', kind: 'morphMany', target },
      { name: 'h', kind: 'customOne', ...custom },
      { name: 'i', kind: 'customMany', ...custom },
      { name: 'j', kind: 'hasOne', target, foreignKey: 'jId', eager: true },
      { name: 'unseen', kind: 'hasMany', target, detached: true },
    ]);
  });

  it('flattens embedded classes: nested, inherited, used twice and polymorphic', () => {
    class Point {
      @Field('double') lat!: number;
    }
    class Place {
      @Embedded(() => Point) point!: Point;
    }
    class Address extends Place {
      @Field('string') city!: string;
    }
    class Locker {
      @Field('integer') number!: number;
    }
    @Mapper()
    class Order {
      @Field('integer', key) id!: number;
      @Embedded(() => Address, { prefix: 'bill_', nullable: true }) billing!: Address | null;
      @Embedded({ home: () => Address, locker: () => Locker }, { discriminator: 'kind' }) to!:
        Address | Locker;
    }
    const { fields, embedded } = compile(Order);
    expect(Object.values(fields).map(({ name, column }) => `${name} ${column}`)).toEqual([
      'id id',
      'billing.point.lat bill_point_lat',
      'billing.city bill_city',
      'to.point.lat to_point_lat',
      'to.city to_city',
      'to.number to_number',
      'to.kind to_kind',
    ]);
    expect(embedded.billing.nullable).toBe(true);
    expect(embedded.to.variants.map(({ value, entity }) => [value, entity])).toEqual([
      ['home', Address],
      ['locker', Locker],
    ]);
  });
});
