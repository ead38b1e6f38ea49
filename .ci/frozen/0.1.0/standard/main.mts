// An ES module with standard decorators.
import assert from 'node:assert/strict';
import { Holloway } from '@holloway/core';
import { Field, Mapper } from '@holloway/decorators';
import { recordQueries } from '@holloway/testing';

@Mapper({ instantiate: (): object => new Wallet() })
class Wallet {
  @Field('integer', { primary: true, generated: 'increment' }) id!: number;
  @Field('bigint') #balance = 0n;
  @Field('string') accessor owner = 'Ada';

  deposit(amount: bigint): bigint {
    return (this.#balance += amount);
  }
}

const orm = await Holloway.connect({ url: 'sqlite::memory:', mappers: [Wallet] });
await orm.schema.sync();
const wallets = orm.getMapper<Wallet, { id: number; balance: bigint; owner: string }>(Wallet);
const wallet = new Wallet();
wallet.deposit(5n);
await wallets.store(wallet);
assert.equal((await wallets.where('balance', 5n).firstOrFail()).deposit(1n), 6n);
assert.deepEqual(await recordQueries(orm, () => wallets.store(wallet)), []);
await orm.close();
console.log('standard decorators');
