import type { Labels } from '../options';

const NAME = '[a-z0-9][a-z0-9.-]*';

/** Where Kubernetes, OpenShift's must-gather and Docker put a container's log, also once rotated. */
const PATHS = [
  `(?<pod>${NAME})_(?<namespace>${NAME})_(?<container>${NAME})-[0-9a-f]{64}\\.log`,
  `(?<namespace>${NAME})_(?<pod>${NAME})_[0-9a-f-]{32,36}/(?<container>${NAME})/\\d+\\.log`,
  `pods/(?<namespace>${NAME})_(?<pod>${NAME})_[^/_]+/(?<container>${NAME})/\\d+\\.log`,
  `namespaces/(?<namespace>${NAME})/pods/(?<pod>${NAME})/(?<container>${NAME})/[^/]+/logs/[^/]+\\.log`,
  `(?<container>[0-9a-f]{64})-json\\.log`,
].map((path) => new RegExp(`(?:^|/)${path}(?:\\.[^/]*)?$`));

export function containerLabelsOf(path: string): Labels | undefined {
  for (const pattern of PATHS) {
    const labels = pattern.exec(path)?.groups;
    if (labels) return { ...labels };
  }
  return undefined;
}
