import { blameable, defineMapper, Holloway, sql } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { warningsOf } from '@test/warnings';

const id = { type: 'integer', primary: true, generated: 'increment' } as const;
const optional = (type: string) => ({ type, nullable: true });

function mapped(name: string, options: any = {}, base: any = Object): any {
  const entity = Object.defineProperty(base === Object ? class {} : class extends base {}, 'name', {
    value: name,
  });
  defineMapper(entity, { ...options, fields: { ...(base === Object && { id }), ...options.fields } });
  return entity;
}
const make = (entity: any, values = {}) => Object.assign(new entity(), values);

describeEachDatabase('conventional names', (database) => {
  test('are found by column, where properties are named like their columns', async () => {
    const Company = mapped('Company', {
      relations: {
        employees: { kind: 'hasMany', target: () => Employee },
        remarks: { kind: 'morphMany', target: () => Remark },
        tools: { kind: 'belongsToMany', target: () => Tool, through: () => Licence },
      },
    });
    const Tool = mapped('Tool');
    const Licence = mapped('Licence', { fields: { company_id: 'integer', tool_id: 'integer' } });
    const Remark = mapped('Remark', {
      fields: { subject_id: 'integer', subject_type: 'string' },
      relations: { subject: { kind: 'morphTo', targets: { company: () => Company } } },
    });
    const time = optional('dateTimeTz');
    const Employee = mapped('Employee', {
      fields: {
        company_id: 'integer',
        client_id: optional('integer'),
        created_at: time,
        updated_at: time,
        deleted_at: time,
        created_by: optional('integer'),
        revision: { type: 'integer', column: 'version', default: 1 },
      },
      relations: {
        employer: { kind: 'belongsTo', target: () => Company },
        client: { kind: 'belongsTo', target: () => Company },
      },
      timestamps: true,
      softDeletes: true,
      version: true,
      behaviors: [blameable(() => 7)],
    });
    const now = new Date('2024-03-01');
    const orm = await database.connect({ mappers: [Company], clock: () => now });
    const [companies, employees] = [orm.getMapper<any>(Company), orm.getMapper<any>(Employee)];
    const client = await companies.save(make(Company));
    const related = { employees: [make(Employee, { client })], remarks: [make(Remark)], tools: [make(Tool)] };
    await companies.store(make(Company, related), { with: ['employees', 'remarks', 'tools'] });

    const loaded = await companies.with('employees.employer').with('remarks.subject').with('tools').find(2);
    expect(loaded).toMatchObject({
      employees: [{ company_id: 2, client_id: 1, employer: { id: 2 }, created_at: now, created_by: 7 }],
      remarks: [{ subject_id: 2, subject_type: 'company', subject: { id: 2 } }],
      tools: [{ id: 1 }],
    });
    await employees.remove(related.employees[0]);
    expect(await employees.onlyTrashed().latest().get()).toMatchObject([{ deleted_at: now, revision: 2 }]);
  });

  test.each([
    ['Cookie', 'cooky_id'],
    ['Cache', 'cach_id'],
    ['Leave', 'leaf_id'],
    ['Sku', 'skus_id'],
    ['Canvas', 'canva_id'],
  ])("%s's key is found by the class's name, and its pivot keeps %s", async (name, column) => {
    const key = `${name.toLowerCase()}Id`;
    const Owner = mapped(name, {
      relations: {
        parts: { kind: 'hasMany', target: () => Part },
        tags: { kind: 'belongsToMany', target: () => Tag, table: 'links' },
      },
    });
    const Part = mapped('Part', {
      fields: { [key]: 'integer' },
      relations: { owner: { kind: 'belongsTo', target: () => Owner } },
    });
    const Tag = mapped('Tag');
    let orm!: Holloway;
    const warnings = await warningsOf(async () => (orm = await database.connect({ mappers: [Owner] })));
    expect(warnings).toEqual([
      { code: 'HOLLOWAY_MISSPELT_PIVOT_KEY', message: expect.stringMatching(`"${column}".*foreignPivotKey`) },
    ]);
    const owners = orm.getMapper<any>(Owner);
    await owners.store(make(Owner, { parts: [make(Part)], tags: [make(Tag)] }), { with: ['parts', 'tags'] });
    expect(await owners.with('parts.owner').first()).toMatchObject({
      parts: [{ [key]: 1, owner: { id: 1 } }],
    });
    expect((await sql`select ${sql.id(column)} from links`.execute(orm.db)).rows).toHaveLength(1);
  });
});

describe('at connect', () => {
  const open = (...mappers: any[]) => Holloway.connect({ url: 'sqlite::memory:', mappers });
  const warningsFor = (...mappers: any[]) => warningsOf(async () => (await open(...mappers)).close());
  const Person = mapped('Person');
  const people = (options = {}) => ({ kind: 'belongsToMany', target: () => Person, ...options });

  test('a key whose column has the conventional name does not point at itself', async () => {
    const key = { id: { ...id, column: 'node_id' } };
    for (const kind of ['hasMany', 'belongsTo']) {
      const Node = mapped('Node', { fields: key, relations: { node: { kind, target: () => Node } } });
      await expect(open(Node)).rejects.toThrow('its foreignKey "nodeId" is not a field');
    }
  });

  test('a missing key is asked for by the name of its class', async () => {
    const Cookie = mapped('Cookie', { relations: { eaters: { kind: 'hasMany', target: () => Person } } });
    await expect(open(Cookie)).rejects.toThrow('its foreignKey "cookieId" is not a field');
  });

  test('a pivot key that is named, or that is spelt well, gives no warning', async () => {
    const Cookie = mapped('Cookie', { relations: { eaters: people({ foreignPivotKey: 'cooky_id' }) } });
    const others = ['Users', 'Status', 'News', 'BlogPost'].map((name) =>
      mapped(name, { relations: { fans: people() } }),
    );
    const Author = mapped('Author', { table: 'writers', relations: { fans: people() } });
    expect(await warningsFor(Cookie, Author, ...others)).toEqual([]);
  });

  const table = 'people_projects';
  const role = (name: string) => ({ pivot: { role: 'string' }, pivotConstraints: { role: name } });
  const project = (admins: object, viewers: object) =>
    mapped('Project', { relations: { admins: people(admins), viewers: people(viewers) } });

  test.each([
    ['neither names it', {}, {}],
    ['only one names it', { table }, {}],
    ['their constraints are the same', role('admin'), role('admin')],
  ])('two relations that share a pivot give a warning if %s', async (_, admins, viewers) => {
    expect(await warningsFor(project(admins, viewers))).toEqual([
      {
        code: 'HOLLOWAY_SHARED_PIVOT',
        message: expect.stringMatching(/Project.admins and Project.viewers .*"people_projects".*`table`/),
      },
    ]);
  });

  test.each([
    ['both name it', { table }, { table }],
    ['one has another', { table: 'admins' }, {}],
    ['the pivot tells them apart', role('admin'), role('viewer')],
    ['a constraint tells them apart', { constraints: (q: any) => q.where('id', 1) }, {}],
  ])('two relations give no warning about their pivot if %s', async (_, admins, viewers) => {
    expect(await warningsFor(project(admins, viewers))).toEqual([]);
  });

  test("a subclass's relation is compared with inherited ones, and not with its siblings' or its inverse", async () => {
    const Task = mapped('Task', { discriminator: 'type', discriminatorValue: 'task' });
    const subclass = (name: string, base: any) =>
      mapped(name, { discriminatorValue: name, relations: { [`${name}Team`]: people() } }, base);
    const [Review, Audit] = [subclass('Review', Task), subclass('Audit', Task)];
    const side = (foreignPivotKey: string, relatedPivotKey: string) =>
      people({ target: () => Friend, foreignPivotKey, relatedPivotKey });
    const Friend = mapped('Friend', { relations: { fans: side('a', 'b'), idols: side('b', 'a') } });
    expect(await warningsFor(Review, Audit, Friend)).toEqual([]);
    expect(await warningsFor(subclass('Recheck', Review))).toMatchObject([{ code: 'HOLLOWAY_SHARED_PIVOT' }]);
  });
});
