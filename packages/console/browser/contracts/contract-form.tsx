import type { ContractDefinition, SavedContract } from '@braid/registry-client';
import { useState, type FormEvent, type ReactNode } from 'react';
import { ContractChanges, Warnings } from '../checks/changes.js';
import { ConfirmButton } from '../components/confirm-button.js';
import { Alert } from '../components/query-result.js';
import { useAsyncAction } from '../hooks/requests.js';
import { useSession } from '../hooks/session.js';

interface Props {
  /** The contract whose tags to change. Without it, the form creates one. */
  readonly contract?: ContractDefinition;
  /** The names that a new contract may not have, as saving would replace that contract's tags. */
  readonly takenNames?: readonly string[];
  onSave(): void;
}

const REJECTIONS: Partial<Record<SavedContract['verdict'], string>> = {
  invalid: 'Nothing was saved, because these tags do not give a valid schema.',
  breaking: "Nothing was saved, because these tags would break operations that the contract's clients use.",
};

export function ContractForm({ contract, takenNames = [], onSave }: Props): ReactNode {
  const { registry } = useSession();
  const { isBusy, error, start } = useAsyncAction();
  const [rejected, setRejected] = useState<{ definition: ContractDefinition; result: SavedContract }>();
  const [warnings, setWarnings] = useState<readonly string[]>([]);

  async function save(definition: ContractDefinition, force: boolean): Promise<boolean> {
    setRejected(undefined);
    setWarnings([]);
    if (takenNames.includes(definition.name)) {
      throw new Error(`There is already a contract "${definition.name}". Open it to change its tags.`);
    }
    const result = await registry.saveContract({ ...definition, force });
    setWarnings(result.warnings);
    const isSaved = !REJECTIONS[result.verdict];
    if (isSaved) onSave();
    else setRejected({ definition, result });
    return isSaved;
  }

  function submit(event: FormEvent<HTMLFormElement>) {
    event.preventDefault();
    const form = event.currentTarget;
    const field = (name: string) => String(new FormData(form).get(name)).trim();
    const tagsIn = (name: string) =>
      field(name)
        .split(',')
        .map((tag) => tag.trim())
        .filter(Boolean);
    const definition = {
      name: contract?.name ?? field('name'),
      includeTags: tagsIn('include'),
      excludeTags: tagsIn('exclude'),
    };
    start(async () => (await save(definition, false)) && !contract && form.reset());
  }

  return (
    <section className="card" aria-label={contract ? 'Tags' : 'New contract'}>
      <h2>
        {contract ? 'Tags' : 'New contract'} <small>commas separate tags</small>
      </h2>
      <form className="row fields-in-line" onSubmit={submit} onChange={() => setRejected(undefined)}>
        {!contract && (
          <label>
            Name <input name="name" placeholder="partners" required />
          </label>
        )}
        <label>
          Include tags <input name="include" placeholder="public" defaultValue={contract?.includeTags.join(', ')} />
        </label>
        <label>
          Exclude tags{' '}
          <input name="exclude" placeholder="internal, beta" defaultValue={contract?.excludeTags.join(', ')} />
        </label>
        <button className="primary" disabled={isBusy}>
          {contract ? 'Save' : 'Create'}
        </button>
      </form>
      <Alert message={error ?? (rejected && REJECTIONS[rejected.result.verdict])} />
      <Warnings warnings={warnings} />
      {rejected && <ContractChanges {...rejected.result} />}
      {rejected?.result.verdict === 'breaking' && (
        <ConfirmButton
          label="Save anyway"
          confirmation="Break these operations"
          disabled={isBusy}
          onConfirm={() => start(() => save(rejected.definition, true))}
        />
      )}
    </section>
  );
}
