/** The files of a small synthetic `mlruns` folder, laid out as MLflow does. */

export const experiment = (id, name) => ({
  [`mlruns/${id}/meta.yaml`]: `name: ${name}\ncreation_time: 1700000000000\n`,
});

export function run(
  id,
  { name = id, status = 3, uri = `/home/ana/mlruns/1/${id}/artifacts`, files = {} } = {},
) {
  const meta = `run_name: ${name}\nstatus: ${status}\nstart_time: 1700000000000\nartifact_uri: ${JSON.stringify(uri)}\n`;
  const all = Object.entries<string>({ 'meta.yaml': meta, ...files });
  return Object.fromEntries(all.map(([file, text]) => [`mlruns/1/${id}/${file}`, text]));
}

export function version(name, number, runId, stage = 'None') {
  const times = 'creation_timestamp: 1700000000000\nlast_updated_timestamp: 1700000000000\n';
  return {
    [`mlruns/models/${name}/meta.yaml`]: `name: ${name}\n${times}`,
    [`mlruns/models/${name}/version-${number}/meta.yaml`]:
      `version: ${number}\ncurrent_stage: ${stage}\nrun_id: ${runId}\n` +
      `source: /home/ana/mlruns/1/${runId}/artifacts/model\n${times}`,
  };
}
