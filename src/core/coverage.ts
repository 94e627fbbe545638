import { limitNotes } from './analysis/limits';
import { plural } from './analysis/wording';
import type { Report } from './finding';

/** "No findings" is believed, so a quiet run says what it could have missed. */
export function coverageNote({ findings, coverage, notes = [] }: Report, option = '--guard all'): string | undefined {
  if (findings.length > 0 || !coverage || coverage.guarded >= coverage.freed) return undefined;
  const guarded = coverage.guarded.toLocaleString('en-US');
  const share = `${guarded} of ${plural(coverage.freed, 'freed block')} ${coverage.guarded === 1 ? 'was' : 'were'} guarded`;
  const wasTried = limitNotes(['guard-all-stopped']).some((note) => notes.includes(note));
  return `${share}, so a plain read of the others would be missed.${wasTried ? '' : ` Use ${option} to guard every one.`}`;
}
