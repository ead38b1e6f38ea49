import { defineMapper, EntityMapper } from '@holloway/core';
import { BelongsTo, Field, HasMany, HasOne, Mapper, type Rel } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';
import { make, useSuite } from './support';

const KEY = { primary: true, generated: 'increment' } as const;
const OPTIONAL = { nullable: true } as const;
const REPLACE = { saveStrategy: 'replace' } as const;
const CASCADE = { onDelete: 'cascade' } as const;

@Mapper()
class Brand {
  @Field('integer', KEY) id!: number;
}

@Mapper()
class Site {
  @Field('integer', KEY) id!: number;
  @Field('string') region = 'north';
  @Field('integer', OPTIONAL) brandId!: number | null;
  @BelongsTo(() => Brand) brand?: Rel<Brand> | null;
  @HasOne(() => Menu, REPLACE) menu?: Rel<Menu> | null;
  @HasOne(() => Theme, REPLACE) theme?: Rel<Theme> | null;
  @HasMany(() => Section, REPLACE) sections?: Section[];
  @HasMany(() => Banner) banners?: Banner[];
  @HasMany(() => Depot, { localKey: 'region', foreignKey: 'region' }) depots?: Depot[];
}

@Mapper()
class Depot {
  @Field('integer', KEY) id!: number;
  @Field('string') region!: string;
}

@Mapper()
class Menu {
  @Field('integer', KEY) id!: number;
  @Field('integer', { unique: true }) siteId!: number;
  @HasMany(() => Entry) entries?: Entry[];
}

@Mapper()
class Entry {
  @Field('string', { primary: true, length: 20 }) slug!: string;
  @Field('integer') menuId!: number;
  @BelongsTo(() => Menu, CASCADE) menu?: Rel<Menu>;
}

@Mapper({ softDeletes: true })
class Theme {
  @Field('integer', KEY) id!: number;
  @Field('integer') siteId!: number;
  @HasMany(() => Colour) colours?: Colour[];
}

@Mapper()
class Colour {
  @Field('integer', KEY) id!: number;
  @Field('integer') themeId!: number;
}

@Mapper()
class Section {
  @Field('integer', KEY) id!: number;
  @Field('string', { unique: true }) name!: string;
  @Field('integer', OPTIONAL) siteId!: number | null;
  @Field('integer', OPTIONAL) parentId!: number | null;
  @BelongsTo(() => Section, CASCADE) parent?: Rel<Section> | null;
  @HasMany(() => Section, { foreignKey: 'parentId', ...REPLACE }) children?: Section[];
  @HasMany(() => Page, REPLACE) pages?: Page[];
}

@Mapper()
class Page {
  @Field('integer', KEY) id!: number;
  @Field('integer') sectionId!: number;
  @BelongsTo(() => Section, CASCADE) section?: Rel<Section>;
}

/** No relation leads from a page to its banners. */
@Mapper()
class Banner {
  @Field('integer', KEY) id!: number;
  @Field('integer') siteId!: number;
  @Field('integer') pageId!: number;
  @BelongsTo(() => Page, CASCADE) page?: Rel<Page>;
}

const section = (name: string, values: Partial<Section> = {}) => make(new Section(), { name, ...values });

describeEachDatabase('removing an orphan', (database) => {
  const db = useSuite(database, {
    brands: Brand,
    sites: Site,
    depots: Depot,
    menus: Menu,
    entries: Entry,
    themes: Theme,
    colours: Colour,
    sections: Section,
    pages: Page,
    banners: Banner,
  });

  describe('goes before its replacement', () => {
    it('whose new children have keys of their own', async () => {
      const menu = (slug: string) => make(new Menu(), { entries: [make(new Entry(), { slug })] });
      const site = make(new Site(), { menu: menu('old') });
      await db.sites.store(site, { with: 'menu.entries' });
      site.menu = menu('new');
      await db.sites.store(site, { with: 'menu.entries' });
      expect(await db.rows('entries', 'slug')).toEqual([['new']]);
    });

    it('while a row moves elsewhere in the tree', async () => {
      const page = new Page();
      const [a, b] = [section('a', { pages: [page] }), section('b', { pages: [] })];
      const site = make(new Site(), { sections: [a, b, section('c')] });
      await db.sites.store(site, { with: 'sections.pages' });
      site.sections = [a, b, section('c')];
      [a.pages, b.pages] = [[], [page]];
      await db.sites.store(site, { with: 'sections.pages' });
      expect(await db.rows('pages', 'section_id')).toEqual([[b.id]]);
      expect(await db.sections.count()).toBe(3);
    });

    it('that takes over its children, if it is only trashed', async () => {
      const colours = [new Colour()];
      const site = make(new Site(), { theme: make(new Theme(), { colours }) });
      await db.sites.store(site, { with: 'theme.colours' });
      site.theme = make(new Theme(), { colours });
      const sent = await db.sent(() => db.sites.store(site, { with: 'theme.colours' }));
      expect(sent.find((text) => text.includes('themes'))).toMatch(/^update/);
      expect(await db.rows('colours', 'theme_id')).toEqual([[site.theme.id]]);
    });
  });

  describe('waits for a row that moves from below it', () => {
    it.each(['loaded', 'partly loaded', 'a copy'])(
      'through rows that are not loaded, when that is %s',
      async (form) => {
        const page = new Page();
        const deep = section('a', {
          children: [section('a1', { children: [section('a2', { pages: [page] })] })],
        });
        await db.sites.store(make(new Site(), { sections: [deep, section('b')] }), {
          with: 'sections.children.children.pages',
        });
        const site = await db.sites.with('sections', (query) => query.orderBy('name')).firstOrFail();
        const moving =
          form === 'a copy'
            ? make(new Page(), { id: page.id })
            : ((await (form === 'loaded' ? db.pages.query() : db.pages.select('id')).firstOrFail()) as Page);
        site.sections.shift();
        site.sections[0].pages = [moving];
        await db.sites.store(site, { with: 'sections.pages' });
        expect(await db.rows('pages', 'id', 'section_id')).toEqual([[page.id, site.sections[0].id]]);
        expect(await db.rows('sections', 'name')).toEqual([['b']]);
      },
    );

    it('by a key that only its own class declares', async () => {
      const [gone, kept] = [new Page(), new Page()];
      const [own, banner] = [section('a', { pages: [gone, kept] }), make(new Banner(), { page: gone })];
      const site = make(new Site(), { brand: new Brand(), sections: [own], banners: [banner] });
      const graph = { with: ['brand', 'sections.pages', 'banners'] } as const;
      await db.sites.store(site, graph);
      own.pages = [kept];
      banner.page = kept;
      await db.sites.store(site, graph);
      expect(await db.rows('banners', 'page_id')).toEqual([[kept.id]]);
      expect(await db.rows('pages', 'id')).toEqual([[kept.id]]);
    });
  });

  it('is not stopped by a belongs-to that holds another instance of the same owner', async () => {
    const page = new Page();
    const own = section('a', { pages: [page] });
    await db.sections.store(own, { with: 'pages' });
    page.section = await db.sections.findOrFail(own.id);
    own.pages = [];
    await db.sections.store(own, { with: 'pages' });
    expect(await db.pages.count()).toBe(0);
  });

  it('leaves alone a child that two owners share by a key that is not unique', async () => {
    const depots = [new Depot()];
    await db.sites.store([make(new Site(), { depots }), make(new Site(), { depots })], { with: 'depots' });
    expect(await db.rows('depots', 'region')).toEqual([['north']]);
  });

  it('works for a child whose class has no place for the foreign key', async () => {
    class Item {
      constructor(public id?: number) {}
    }
    class ItemMapper extends EntityMapper<Item, { id: number; cartId: number }> {
      static entity = defineMapper(Item, { fields: { id: { type: 'integer', ...KEY }, cartId: 'integer' } });
      override hydrate = ({ id }: { id: number }) => new Item(id);
      override dehydrate = ({ id }: Item) => ({ id });
    }
    @Mapper()
    class Cart {
      @Field('integer', KEY) id!: number;
      @HasMany(() => Item, REPLACE) items?: Item[];
    }
    const orm = await database.connect({ mappers: [Cart, ItemMapper] });
    const [carts, items] = [orm.getMapper(Cart), orm.getMapper(Item)];
    await carts.store(make(new Cart(), { items: [new Item(), new Item()] }), { with: 'items' });
    const cart = await carts.with('items').firstOrFail();
    cart.items.pop();
    await carts.store(cart, { with: 'items' });
    expect(await items.count()).toBe(1);
    await carts.remove(cart, { with: 'items' });
    expect(await items.count()).toBe(0);
  });
});
