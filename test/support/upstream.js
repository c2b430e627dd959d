// Upstream CLP's own decoder.
let loading;

/** The events of a four-byte stream in Zstandard, as clp-ffi-js reads them. */
async function upstreamEvents(bytes, timestampKey = null) {
  loading ??= import('clp-ffi-js/node').then(({ default: init }) =>
    init({ print() {}, printErr() {} }),
  );
  const reader = new (await loading).ClpStreamReader(bytes, {
    logLevelKey: null,
    timestampKey,
    utcOffsetKey: null,
  });
  try {
    return reader.decodeRange(0, reader.deserializeStream(), false);
  } finally {
    reader.delete();
  }
}

module.exports = { upstreamEvents };
