import type { Caller } from '../caller';
import type { Dice } from '../dice';
import { find, load, refresh } from '../model/reads';
import type { Kind } from '../schema';
import { type Operation, optionsOf } from './operation';

const PATHS: Record<Kind, string[]> = {
  folder: [
    ...[
      'children.children',
      'children.docs',
      'children.cover',
      'children.notes',
      'children.tags',
      'children.parent',
    ],
    ...[
      'children',
      'docs',
      'docs.note',
      'cover',
      'cover.note',
      'notes',
      'notes.subject',
      'tags',
      'tags.folders',
    ],
    ...['parent', 'parent.children', 'children.children.children', 'docs.folder'],
  ],
  doc: ['folder', 'note', 'coverOf', 'folder.docs', 'folder.notes', 'note.subject', 'coverOf.cover'],
  note: ['subject'],
  tag: ['folders', 'folders.tags', 'folders.children'],
};

/** The key of a row that exists, most often that of the first folder, which leads to most others. */
export function pickRow(caller: Caller, dice: Dice): [Kind, number] {
  const kind = dice.pick<Kind>(['folder', 'folder', 'folder', 'folder', 'folder', 'doc', 'note', 'tag']);
  const ids = [...caller.world.tables[kind].keys()].sort((a, b) => a - b);
  return [kind, dice.pick(dice.oneIn(2) ? ids : ids.slice(0, 1))];
}

export const READS: Record<string, Operation> = {
  find: {
    weight: 7,
    run(caller, dice) {
      const [kind, id] = pickRow(caller, dice);
      const paths = dice.some(PATHS[kind], 5);
      const unscoped = dice.oneIn(6);
      const query = caller.mapping.mappers[kind].with(paths);
      return caller.call({
        text: `${kind}s.with(${JSON.stringify(paths)})${unscoped ? '.withoutGlobalScopes()' : ''}.find(${id})`,
        onlyReads: true,
        model: () => find(caller.world, kind, id, paths, unscoped),
        real: () => (unscoped ? query.withoutGlobalScopes() : query).find(id),
        returns(entity, [twin = null]) {
          caller.instances.expectMembers(entity, twin, () => 'The result');
          if (twin) caller.take(twin);
        },
      });
    },
  },

  load: {
    weight: 4,
    run(caller, dice) {
      const twin = dice.pick(caller.pickGraph(dice).slice(0, dice.oneIn(2) ? undefined : 1));
      const paths = [...new Set([dice.pick(PATHS[twin.kind]), ...dice.some(PATHS[twin.kind], 2)])];
      const unscoped = dice.oneIn(6);
      const [options, text] = optionsOf([], unscoped);
      return caller.call({
        text: `load(${twin}, ${JSON.stringify(paths)}${text})`,
        onlyReads: true,
        model: () => load(caller.world, twin, paths, unscoped),
        real: () => caller.mapping.mappers[twin.kind].load(caller.instances.real(twin), paths, options),
        returns: (entity) => caller.carryOnWith(entity, twin),
      });
    },
  },

  refresh: {
    weight: 2,
    run(caller, dice) {
      const twin = dice.pick(caller.pickGraph(dice));
      const unscoped = dice.oneIn(4);
      const [options, text] = optionsOf([], unscoped);
      return caller.call({
        text: `refresh(${twin}${text})`,
        onlyReads: true,
        model: () => refresh(caller.world, twin, unscoped),
        real: () => caller.mapping.mappers[twin.kind].refresh(caller.instances.real(twin), options),
        returns: (entity) => caller.carryOnWith(entity, twin),
      });
    },
  },
};
