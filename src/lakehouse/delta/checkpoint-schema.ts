const TEXT_MAP = 'MAP(VARCHAR, VARCHAR)';
const FILE = `path VARCHAR, partitionValues ${TEXT_MAP}, size BIGINT, dataChange BOOLEAN,
  deletionVector STRUCT(storageType VARCHAR, pathOrInlineDv VARCHAR, "offset" INTEGER,
    sizeInBytes INTEGER, cardinality BIGINT)`;

/** The members of each of a checkpoint's columns. Other readers insist on exactly these types. */
export const CHECKPOINT_COLUMNS = {
  protocol: `minReaderVersion INTEGER, minWriterVersion INTEGER, readerFeatures VARCHAR[],
    writerFeatures VARCHAR[]`,
  metaData: `id VARCHAR, name VARCHAR, description VARCHAR,
    format STRUCT(provider VARCHAR, options ${TEXT_MAP}), schemaString VARCHAR,
    partitionColumns VARCHAR[], configuration ${TEXT_MAP}, createdTime BIGINT`,
  txn: 'appId VARCHAR, version BIGINT, lastUpdated BIGINT',
  domainMetadata: 'domain VARCHAR, configuration VARCHAR, removed BOOLEAN',
  add: `${FILE}, modificationTime BIGINT, stats VARCHAR, tags ${TEXT_MAP}`,
  remove: `${FILE}, deletionTimestamp BIGINT, extendedFileMetadata BOOLEAN`,
};
