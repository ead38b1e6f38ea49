import type { Yard } from './daemon';
import type { ServerKind } from './inspect';
import { type OwnServer, runOn, startMysql, startPostgres, startStandby } from './servers';
import { until } from './waiting';

export interface Replication {
  /** A primary, and then its two replicas. */
  start(yard: Yard): Promise<OwnServer[]>;
  /** Resolves once the replica has applied all that the primary has committed. */
  catchUp(replica: OwnServer, primary: OwnServer): Promise<unknown>;
  /** The replica goes on answering, but applies no more changes. */
  pause(replica: OwnServer): Promise<unknown>;
}

const postgres: Replication = {
  async start(yard) {
    const primary = await startPostgres(yard);
    return [primary, await startStandby(yard, primary, 'first'), await startStandby(yard, primary, 'second')];
  },
  async catchUp(standby, primary) {
    const [{ position }] = await runOn(primary.url(), 'select pg_current_wal_flush_lsn() as position');
    const caughtUp = `select pg_last_wal_replay_lsn() >= '${position}' as done`;
    await until(
      'the standby has caught up',
      async () => (await runOn(standby.url(), 'select pg_wal_replay_resume()', caughtUp))[0].done,
    );
  },
  async pause(standby) {
    const paused = "select pg_get_wal_replay_pause_state() = 'paused' as done";
    await until(
      'replay has paused',
      async () => (await runOn(standby.url(), 'select pg_wal_replay_pause()', paused))[0].done,
    );
  },
};

const GTIDS = ['--gtid-mode=ON', '--enforce-gtid-consistency=ON'];
const REPLICA = [...GTIDS, '--super-read-only', '--relay-log-recovery', '--replica-parallel-workers=1'];

const mysql: Replication = {
  async start(yard) {
    const source = await startMysql(
      yard,
      [...GTIDS, '--server-id=1', '--log-bin', '--sync-binlog=0'],
      'source',
    );
    const servers = [source];
    for (const id of [2, 3]) {
      const replica = await startMysql(yard, [...REPLICA, `--server-id=${id}`], `replica${id}`);
      await runOn(
        replica.url(),
        `change replication source to source_host = '127.0.0.1', source_port = ${source.port},
          source_user = 'root', source_auto_position = 1`,
      );
      servers.push(replica);
    }
    return servers;
  },
  async catchUp(replica, source) {
    const [{ executed }] = await runOn(source.url(), 'select @@global.gtid_executed as executed');
    const wait = `select wait_for_executed_gtid_set('${executed}', 1) as late`;
    await until(
      'the replica has caught up',
      async () => Number((await runOn(replica.url(), 'start replica', wait))[0].late) === 0,
    );
  },
  pause: (replica) => runOn(replica.url(), 'stop replica sql_thread'),
};

export const REPLICATION: Record<ServerKind, Replication> = { postgres, mysql };
