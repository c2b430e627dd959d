import { encodeName } from '../../names';
import type { KqlSpec } from '../../native';
import { invalid } from '../../options';
import { caseClassesOf } from '../case';
import { toNativePath } from '../path';
import { type BlockTest, blockTestOf } from './block-test';
import { type Filter, parseKql, RELATIONS, STEP_KINDS } from './parser';

const optionalBytes = (text: string | undefined): Buffer | undefined =>
  text === undefined ? undefined : encodeName(text);

/** A filter that is valid, but is most likely a slip. */
function doubtAbout({ path, relation, spelling = '', time }: Filter): string | undefined {
  if (relation === 'exists' || time !== undefined) return undefined;
  if (relation !== ':' && Number.isNaN(Number.parseFloat(spelling) + Number(spelling))) {
    return `${relation} compares only numbers and times, so it never holds for "${spelling}"; write a time as timestamp("...")`;
  }
  if (path[0] === null && /^[\w.]+!?=/.test(spelling)) {
    return `this looks for the value "${spelling}" under any key; compare with a colon, as in "key: value"`;
  }
  return /^'.*'$/.test(spelling)
    ? `the quotes of ${spelling} are part of the value; KQL has double quotes`
    : undefined;
}

export function compileKql(
  query: unknown,
  options: {
    ignoreCase: boolean;
    negate: boolean;
    onWarning: ((message: string) => void) | undefined;
  },
): { spec: KqlSpec; blockTest: BlockTest } {
  if (typeof query !== 'string') throw invalid('kql', 'a string', query);
  const kql = parseKql(query);
  const { filters, steps, ambiguous } = kql;
  if (ambiguous) {
    options.onWarning?.(
      '"a OR b AND c" means "a OR (b AND c)" here, but "(a OR b) AND c" in upstream CLP; add brackets to say which',
    );
  }
  for (const doubt of new Set(filters.map(doubtAbout))) if (doubt) options.onWarning?.(doubt);
  if (options.negate) steps.push({ kind: 'NOT', operand: 1 });
  const spec = {
    filters: filters.map(({ path, relation, pattern, spelling, time }) => ({
      path: toNativePath(path),
      relation: RELATIONS.indexOf(relation),
      pattern: optionalBytes(pattern),
      spelling: optionalBytes(spelling),
      time,
    })),
    steps: steps.map(({ kind, operand }) => ({ kind: STEP_KINDS.indexOf(kind), operand })),
    caseClasses: caseClassesOf(
      options.ignoreCase ? filters.map(({ pattern }) => pattern).join('') : '',
    ),
  };
  return { spec, blockTest: blockTestOf(kql) };
}

/** Whether a text query is more likely KQL that lacks its flag. */
export function looksLikeKql(text: string): boolean {
  try {
    return (
      /^[("\p{L}@$_]/u.test(text) && parseKql(text).filters.some(({ path }) => path[0] !== null)
    );
  } catch {
    return false;
  }
}
