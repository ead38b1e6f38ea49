import { dialectOf, type SchemaFor } from './schema';

/** A bakery: unsigned keys, nullable timestamps, enums, generated columns, and pivots with and without an id. */
export const laravel: SchemaFor = (database) => {
  const { pick, script } = dialectOf(database);
  const id = `id ${pick('bigserial not null primary key', 'bigint unsigned not null auto_increment primary key', 'integer primary key autoincrement not null')}`;
  const [string, ref] = [
    pick('varchar(255)', 'varchar(255)', 'varchar'),
    pick('bigint', 'bigint unsigned', 'integer'),
  ];
  const time = pick('timestamp(0) without time zone', 'timestamp', 'datetime');
  const stamps = `created_at ${time} null, updated_at ${time} null`;
  const end = pick(')', ") default character set utf8mb4 collate 'utf8mb4_unicode_ci'", ')');
  const states = "('placed', 'baked', 'collected')";
  const key = (table: string, column: string, target: string, actions = 'on delete cascade') =>
    `constraint ${table}_${column}_foreign foreign key (${column}) references ${target} (id) ${actions}`;
  return {
    statements: script(`
      create table customers (${id}, email ${string} not null, verified ${pick('boolean', 'tinyint(1)', 'tinyint(1)')} not null default '0',
        ${stamps}, deleted_at ${time} null${end};
      create unique index customers_email_unique on customers (email);
      create table breads (${id}, name ${string} not null, code ${string} collate ${pick('"C"', 'utf8mb4_bin', 'nocase')}, recipe ${pick('json', 'json', 'text')}${end};
      create table allergens (${id}, name ${string} not null${end};
      create table allergen_bread (allergen_id ${ref} not null, bread_id ${ref} not null, primary key (bread_id, allergen_id),
        ${key('allergen_bread', 'allergen_id', 'allergens')}, ${key('allergen_bread', 'bread_id', 'breads')}${end};
      create table bread_customer (${id}, bread_id ${ref} not null, customer_id ${ref} not null, ${stamps},
        ${key('bread_customer', 'bread_id', 'breads')}, ${key('bread_customer', 'customer_id', 'customers')}${end};
      create table orders (${id}, customer_id ${ref} not null,
        state ${database.name === 'mysql' ? `enum${states}` : `${string} check (state in ${states})`} not null default 'placed',
        loaves integer not null, cents integer not null, total integer generated always as (loaves * cents) stored,
        touched_at ${time} not null default current_timestamp ${pick('', 'on update current_timestamp', '')},
        ${key('orders', 'customer_id', 'customers', 'on delete restrict on update cascade')}${end};
      create table password_resets (email ${string} not null, token ${string} not null${end};
      create index password_resets_email_index on password_resets (email);
      create table sms_send_sms (${id}, payload ${pick('text', 'longtext', 'text')} not null, attempts ${pick('smallint', 'tinyint unsigned', 'integer')} not null,
        available_at ${pick('integer', 'int unsigned', 'integer')} not null${end};
      insert into customers (email, verified, created_at) values ('a@example.com', '1', '2024-04-01 06:00:00');
      insert into breads (name, code, recipe) values ('Rye', 'R1', '{\\"hours\\": 18}'), ('Brioche', null, null);
      insert into allergens (name) values ('gluten'), ('egg');
      insert into allergen_bread values (1, 1), (1, 2), (2, 2);
      insert into bread_customer (bread_id, customer_id) values (2, 1);
      insert into orders (customer_id, loaves, cents) values (1, 2, 450);
      insert into password_resets values ('a@example.com', 'abc');
      insert into sms_send_sms (payload, attempts, available_at) values ('Ready 🥖', 0, 1711951200);`),
    entities: 'Allergen Bread BreadCustomer Customer Order PasswordReset SmsSendSms',
    growing: 'order.ts',
    async use({ mapper, create, source }) {
      const customer = await mapper('Customer').with('breads.allergens').findOrFail(1);
      expect(customer).toMatchObject({ verified: true, breads: [{ name: 'Brioche', allergens: [{}, {}] }] });
      const order = await create('Order', { customerId: customer.id, loaves: 3, cents: 100 });
      expect(order).toMatchObject({ state: 'placed', total: 300 });
      await mapper('Order').store(Object.assign(order, { loaves: 4 }));
      expect(order.total).toBe(400);
      expect(source('order.ts')).toContain("onUpdate: 'cascade'");
      expect(source('order.ts').includes('readBack: true')).toBe(database.name === 'mysql');
    },
  };
};
