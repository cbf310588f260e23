import { useState, type ReactNode } from 'react';

interface Props {
  readonly label: string;
  /** Says what will happen. */
  readonly confirmation: string;
  readonly disabled: boolean;
  onConfirm(): void;
}

/** A button that asks for confirmation, for actions that take effect immediately. */
export function ConfirmButton({ label, confirmation, disabled, onConfirm }: Props): ReactNode {
  const [isConfirming, setConfirming] = useState(false);
  const confirm = () => {
    setConfirming(false);
    onConfirm();
  };
  return (
    <span className="row">
      <button disabled={disabled} onClick={() => setConfirming(!isConfirming)}>
        {isConfirming ? 'Cancel' : label}
      </button>
      {isConfirming && (
        <button className="danger" onClick={confirm}>
          {confirmation}
        </button>
      )}
    </span>
  );
}
