import { sql, TransactionError } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { BLOG, Role, User } from './blog';
import { useSuite } from './support';

describeEachDatabase('a listener', (database) => {
  const db = useSuite(database, BLOG);

  it('that catches its own failed statement leaves the write around it standing', async () => {
    const [, other] = await db.users.save([new User('Ada', 'taken'), new User('Grace')]);
    const failures: unknown[] = [];
    db.on('created', Role, async () => {
      const note = (error: unknown) => failures.push(error);
      await db.users.store(new User('Eve', 'taken')).catch(note);
      await db.users.whereKey(other.id).update({ email: 'taken' }).catch(note);
      await sql`select * from no_such_table`.execute(db.orm.db).catch(note);
    });
    await db.roles.store(new Role('alone'));
    await db.orm.transaction(() => db.roles.store(new Role('inside')));
    expect([failures.length, await db.roles.count()]).toEqual([6, 2]);
  });

  it('that stores its own entity without end is stopped, and nothing is written', async () => {
    db.on('stored', Role, (role) => db.roles.store(role));
    await expect(db.roles.store(new Role('loop'))).rejects.toThrow(/more than 500 deep/);
    expect(await db.roles.count()).toBe(0);
  });

  it('that loads its own entity without end is stopped', async () => {
    const { id } = await db.roles.save(new Role('loop'));
    db.on('loaded', Role, () => db.roles.find(id));
    await expect(db.roles.find(id)).rejects.toThrow(TransactionError);
  });
});
