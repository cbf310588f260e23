import { useState, type ReactNode } from 'react';

interface Props {
  readonly label: string;
  /** Says what will happen. */
  readonly confirmation: string;
  readonly disabled: boolean;
  onConfirm(): void;
}

/** A button for what takes effect at once, which therefore asks twice. */
export function ConfirmButton({ label, confirmation, disabled, onConfirm }: Props): ReactNode {
  const [isAsking, setAsking] = useState(false);
  const confirm = () => {
    setAsking(false);
    onConfirm();
  };
  return (
    <span className="row">
      <button disabled={disabled} onClick={() => setAsking(!isAsking)}>
        {isAsking ? 'Cancel' : label}
      </button>
      {isAsking && (
        <button className="danger" onClick={confirm}>
          {confirmation}
        </button>
      )}
    </span>
  );
}
