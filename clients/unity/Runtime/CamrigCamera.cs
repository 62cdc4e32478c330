using System;
using System.Collections;
using UnityEngine;

namespace Camrig
{
    /// <summary>Makes this camera one display of a rig. It runs before other scripts, so they see this frame's view.</summary>
    [RequireComponent(typeof(Camera)), DefaultExecutionOrder(-1000)]
    public sealed class CamrigCamera : MonoBehaviour
    {
        [Tooltip("CAMRIG_URL overrides it")] public string url = "http://127.0.0.1:7460";
        [Tooltip("CAMRIG_RIG overrides it")] public string rig = "";
        [Tooltip("CAMRIG_DISPLAY overrides it")] public string display = "";
        [Tooltip("CAMRIG_TOKEN overrides it")] public string token = "";
        [Tooltip("For a rig whose sync is lockstep")] public bool lockstep;

        /// <summary>Raised on the main thread, in the frame in which the event is due.</summary>
        public event Action<SceneEvent> EventDue;

        /// <summary>The scene time, wands, errors and the client. Null while the component is disabled.</summary>
        public DisplayNode Node { get; private set; }

        Camera target;
        string warning;

        static string Setting(string variable, string otherwise) => Environment.GetEnvironmentVariable(variable) ?? otherwise;

        void OnEnable()
        {
            target = GetComponent<Camera>();
            Node = new DisplayNode(Setting("CAMRIG_URL", url), Setting("CAMRIG_RIG", rig), Setting("CAMRIG_DISPLAY", display),
                Setting("CAMRIG_TOKEN", token), lockstep);
            StartCoroutine(EndFrames());
        }

        void OnDisable()
        {
            StopAllCoroutines();
            Node?.Dispose();
            Node = null;
            target.ResetProjectionMatrix();
            target.ResetAspect();
        }

        void Update()
        {
            if (Node == null) return;
            string problem = Node.Error?.Message;
            if (problem != null && problem != warning) Debug.LogWarning($"camrig: {problem}", this);
            warning = problem;
            if (!Node.BeginFrame()) return;
            Apply(Node.View);
            for (SceneEvent due; (due = Node?.NextEvent()) != null;) EventDue?.Invoke(due);
        }

        void Apply(View view)
        {
            var settings = new CameraSettings(view);
            UnityPose pose = settings.Pose;
            transform.SetPositionAndRotation(new Vector3(pose.X, pose.Y, pose.Z), new Quaternion(pose.QX, pose.QY, pose.QZ, pose.QW));
            target.orthographic = settings.Orthographic;
            target.orthographicSize = settings.OrthographicSize;
            target.fieldOfView = settings.FieldOfView;
            target.aspect = settings.Aspect;
            target.nearClipPlane = settings.Near;
            target.farClipPlane = settings.Far;
            var projection = new Matrix4x4();
            for (int i = 0; i < 16; i++) projection[i] = (float)view.ProjectionMatrix[i];
            target.projectionMatrix = projection;
        }

        IEnumerator EndFrames()
        {
            var drawn = new WaitForEndOfFrame();
            while (true)
            {
                yield return drawn;
                Node.EndFrame();
            }
        }
    }
}
