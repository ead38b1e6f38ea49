const COLUMN_TYPES = { vector: 242, blob: 252, geometry: 255 };

/**
 * mysql2 turns geometries and vectors into objects, which lose the SRID and cannot be written back. It builds its row
 * parser after it has announced the columns, so calling them blobs then leaves the bytes as they are.
 */
export function keepBytes(columns: readonly { columnType: number }[] = []): void {
  for (const column of columns) {
    if (column.columnType === COLUMN_TYPES.geometry || column.columnType === COLUMN_TYPES.vector)
      column.columnType = COLUMN_TYPES.blob;
  }
}
